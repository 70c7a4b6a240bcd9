import type { TextRules } from '../../../connectors/postgres/postgres-facts.js';
import type { Expression, Ordering } from '../../tree/expression.js';
import type { Query } from '../../tree/query.js';
import { mapExpression, mapQuery, mapSource, type Mapper } from '../../tree/traverse.js';
import type { PgType } from '../../../types/pg-type.js';

/** What every deterministic collation answers alike. */
const INDIFFERENT =
  /^(=|<>|!?~~|\|\||count|length|char_length|substr|left|right|[blr]trim|replace|concat(_ws)?|->>?|@>|<@|&&)$/;
/** What needs only the order of text, not the classes and cases of its letters. */
const ORDER_ONLY = /^([<>]=?|min|max|array_agg|string_agg|mode|percentile_disc|lag|lead|(first|last|nth)_value)$/;

function isText(type: PgType): boolean {
  return (type.element ?? type).category === 'S';
}

/** These compare the text inside them by the database's own collation, whatever COLLATE says. */
function hidesText(type: PgType): boolean {
  return ['jsonb', 'record'].includes((type.element ?? type).kind);
}

export interface Collated {
  readonly query: Query;
  /** The nodes that stand for `operand COLLATE ...`. */
  readonly marks: ReadonlyMap<Expression, Expression>;
}

/**
 * Marks each place where a source's collation could change the answer, and no other, so that its indexes still serve
 * equality. Undefined when the source has no collation that behaves as a pod's does.
 */
export function markCollations(query: Query, rules: TextRules): Collated | undefined {
  const marks = new Map<Expression, Expression>();
  if (rules.same && rules.utf8) return { query, marks };
  let possible = true;

  function mark(node: Expression, use = '<'): Expression {
    if (hidesText(node.type) && /^[<>]=?$/.test(use)) possible = false;
    if (!isText(node.type)) return node;
    if (!rules.utf8 && use !== '=' && use !== '<>') possible = false;
    if (INDIFFERENT.test(use)) return node;
    if (!rules.collation && !ORDER_ONLY.test(use)) possible = false;
    const marker: Expression = { kind: 'coalesce', type: node.type, args: [node] };
    marks.set(marker, node);
    return marker;
  }
  const ordering = (key: Ordering): Ordering => ({ ...key, expression: mark(key.expression) });

  function markOperands(node: Expression): Expression {
    switch (node.kind) {
      case 'call':
        return { ...node, args: node.args.map((arg) => mark(arg, node.routine.name)) };
      case 'aggregate':
      case 'window':
        return {
          ...node,
          args: node.args.map((arg) => mark(arg, node.routine.name)),
          orderBy: node.orderBy.map(ordering),
        };
      case 'greatest':
      case 'least':
        return { ...node, args: node.args.map((arg) => mark(arg)) };
      case 'quantified':
        return { ...node, operand: mark(node.operand, node.operator.name) };
      case 'quantifiedSubquery':
        return { ...node, operands: node.operands.map((operand, at) => mark(operand, node.operators[at].name)) };
      default:
        return node;
    }
  }

  /** Marks the result columns, or hidden targets, at these positions. */
  function markResults(node: Query, positions: readonly number[]): Query {
    const at = (expression: Expression, position: number): Expression =>
      positions.includes(position) && !marks.has(expression) ? mark(expression) : expression;
    if (node.kind === 'values') return { ...node, rows: node.rows.map((row) => row.map(at)) };
    if (node.kind === 'setOperation') return { ...node, left: markResults(node.left, positions) };
    return {
      ...node,
      targets: node.targets.map((target, index) => ({ ...target, expression: at(target.expression, index) })),
    };
  }

  const mapper: Mapper = {
    expression: (node) => markOperands(mapExpression(node, mapper)),
    source: (node) => mapSource(node, mapper),
    query: (node) => {
      const slots = node.kind === 'select' ? node.targets.map((target) => target.slot) : node.columns;
      const sorted = node.orderBy.map((key) => slots.findIndex((slot) => slot.id === key.slot.id));
      return markResults(mapQuery(node, mapper), sorted);
    },
  };
  const marked = mapper.query(query);
  return possible ? { query: marked, marks } : undefined;
}
