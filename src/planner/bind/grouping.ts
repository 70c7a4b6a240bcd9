import { PgError } from '../../types/pg-error.js';
import { reference } from '../tree/build.js';
import type { AggregateCall, ColumnReference, Expression, GroupingTest } from '../tree/expression.js';
import type { Grouping, LeafSource, Select } from '../tree/query.js';
import { sameExpression } from '../tree/same-expression.js';
import { slotsProducedBy, slotsReadBy } from '../tree/slots.js';
import { transformer } from '../tree/traverse.js';
import { outward, type Scope } from './scope.js';

/** Makes the select list and HAVING read the group keys, and refuses a column that is not one. */
export function applyGrouping(query: Select, written: Grouping, scope: Scope): Select {
  const { binding, level } = scope;
  const visible = new Set([...outward(scope)].flatMap((around) => around.level.sources.flatMap(slotsProducedBy)));
  const keys = [...written.keys];
  const owners = new Map(level.sources.flatMap((source) => slotsProducedBy(source).map((id) => [id, source] as const)));
  const keyFor = (node: Expression): Expression | undefined => {
    const key =
      keys.find(({ expression }) => expression === node) ??
      keys.find(({ expression }) => sameExpression(expression, node));
    return key && { ...reference(key.slot), location: node.location };
  };

  function dependsOnGroupedKey(source: LeafSource): boolean {
    if (source.kind !== 'table') return false;
    const { columns, constraints } = source.relation;
    const primary = constraints.find((constraint) => constraint.kind === 'primary');
    if (primary?.kind !== 'primary') return false;
    return primary.columns.every((number) => {
      const slot = source.columns[columns.findIndex((column) => column.number === number)];
      const position = keys.findIndex(
        ({ expression }) => expression.kind === 'column' && expression.slot.id === slot.id,
      );
      return position >= 0 && (written.sets?.every((set) => set.includes(position)) ?? true);
    });
  }

  function column(node: ColumnReference, inSubquery: boolean): Expression {
    const source = owners.get(node.slot.id);
    const key = source ? keyFor(node) : node;
    if (key) return key;
    if (dependsOnGroupedKey(source!)) {
      keys.push({ ...binding.target(node), implied: true });
      return keyFor(node)!;
    }
    const name = `"${source!.alias}.${node.slot.name}"`;
    const message = inSubquery
      ? `subquery uses ungrouped column ${name} from outer query`
      : `column ${name} must appear in the GROUP BY clause or be used in an aggregate function`;
    throw new PgError('grouping_error', message, { location: node.location });
  }

  function groupingArgument(node: Expression): Expression {
    const key = keyFor(node);
    if (key) return key;
    const message = 'arguments to GROUPING must be grouping expressions of the associated query level';
    throw new PgError('grouping_error', message, { location: node.location });
  }

  /** Whether a call in a subquery reads this query and nothing nearer. */
  function isOwn(node: AggregateCall | GroupingTest): boolean {
    const read = [...slotsReadBy(node)];
    return Boolean(node.outer) && read.some((id) => owners.has(id)) && read.every((id) => visible.has(id));
  }

  function ownCall(node: AggregateCall | GroupingTest): Expression {
    if (node.kind === 'grouping') return { ...node, args: node.args.map(groupingArgument) };
    return node.routine.directArgs === undefined
      ? node
      : { ...node, args: node.args.map((arg) => outer.expression(arg)) };
  }

  // A column merged by FULL JOIN ... USING is an expression, so subqueries look for whole keys too.
  const inner = transformer({
    expression: (node): Expression | undefined => {
      if (node.kind === 'aggregate' || node.kind === 'grouping') return isOwn(node) ? ownCall(node) : undefined;
      return node.kind === 'column' ? column(node, true) : node.kind === 'coalesce' ? keyFor(node) : undefined;
    },
  });
  const outer = transformer({
    query: (subquery) => inner.query(subquery),
    expression: (node): Expression | undefined => {
      if (node.kind === 'aggregate' || node.kind === 'grouping') return node.outer ? node : ownCall(node);
      if (node.kind === 'constant' && !written.sets) return node;
      return keyFor(node) ?? (node.kind === 'column' ? column(node, false) : undefined);
    },
  });

  const targets = query.targets.map((target) => ({ ...target, expression: outer.expression(target.expression) }));
  const having = query.having && outer.expression(query.having);
  const implied = keys.flatMap((key, position) => (key.implied ? [position] : []));
  return { ...query, targets, having, grouping: { keys, sets: written.sets?.map((set) => [...set, ...implied]) } };
}
