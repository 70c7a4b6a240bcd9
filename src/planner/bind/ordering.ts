import type { Node, SelectStmt, SortBy } from '@pgsql/types';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { names, nodeAs, nodesAs } from '../parse/syntax.js';
import type { Expression, Ordering } from '../tree/expression.js';
import type { Query, Target } from '../tree/query.js';
import { sameExpression } from '../tree/same-expression.js';
import { slotsProducedBy, slotsRead } from '../tree/slots.js';
import { coerceArgument, unknownAsText } from './coercion.js';
import { requireComparable } from './common-type.js';
import { bindExpression } from './descend.js';
import { inClause, type Level, type Scope } from './scope.js';

export function direction({
  sortby_dir: written,
  sortby_nulls: nulls,
  useOp,
  location,
}: SortBy): Omit<Ordering, 'expression'> {
  const operator = names(useOp).at(-1);
  if (operator !== undefined && operator !== '<' && operator !== '>') {
    throw new PgError('wrong_object_type', `operator ${operator} is not a valid ordering operator`, { location });
  }
  const descending = written === 'SORTBY_DESC' || operator === '>';
  return { descending, nullsFirst: nulls === 'SORTBY_NULLS_DEFAULT' ? descending : nulls === 'SORTBY_NULLS_FIRST' };
}

/** The ORDER BY of an aggregate or a window, where output names and numbers mean nothing special. */
export function bindOrderings(nodes: readonly Node[] | undefined, scope: Scope): Ordering[] {
  return nodesAs(nodes, 'SortBy').map((key) => {
    const expression = unknownAsText(bindExpression(key.node!, scope), scope);
    requireComparable(expression.type, 'an ordering', expression.location);
    return { expression, ...direction(key) };
  });
}

/** The position of the output column that a bare name or a number means in ORDER BY, GROUP BY or DISTINCT ON. */
export function outputPosition(node: Node, outputs: readonly Target[], clause: string): number | undefined {
  const literal = nodeAs(node, 'A_Const');
  if (literal) {
    const { location } = literal;
    if (!literal.ival) throw new PgError('syntax_error', `non-integer constant in ${clause}`, { location });
    const position = literal.ival.ival ?? 0;
    if (position >= 1 && position <= outputs.length) return position - 1;
    throw new PgError('invalid_column_reference', `${clause} position ${position} is not in select list`, { location });
  }
  const name = bareName(node);
  const found = outputs.filter(({ slot }) => slot.name === name);
  if (found.some(({ expression }) => !sameExpression(expression, found[0].expression))) {
    throw new PgError('ambiguous_column', `${clause} "${name}" is ambiguous`, {
      location: nodeAs(node, 'ColumnRef')?.location,
    });
  }
  return found.length > 0 ? outputs.indexOf(found[0]) : undefined;
}

export function bareName(node: Node): string | undefined {
  const fields = nodeAs(node, 'ColumnRef')?.fields;
  return fields?.length === 1 ? names(fields).at(0) : undefined;
}

export function requireNoVariables(expression: Expression, construct: string, scope: Scope): Expression {
  if (!readsLevel(slotsRead([expression]), scope.level)) return expression;
  throw new PgError('invalid_column_reference', `argument of ${construct} must not contain variables`, {
    location: expression.location,
  });
}

export function bindPaging(node: SelectStmt, scope: Scope): Pick<Query, 'limit' | 'offset' | 'withTies'> {
  const count = (written: Node | undefined, word: string): Expression | undefined =>
    written &&
    requireNoVariables(
      coerceArgument(bindExpression(written, inClause(scope, word)), T.int8, word, scope),
      word,
      scope,
    );
  const [offset, limit] = [count(node.limitOffset, 'OFFSET'), count(node.limitCount, 'LIMIT')];
  const withTies = node.limitOption === 'LIMIT_OPTION_WITH_TIES';
  const all = limit?.kind === 'constant' && limit.value === null;
  if (all && withTies) {
    throw new PgError(
      'invalid_row_count_in_limit_clause',
      'row count cannot be null in FETCH FIRST ... WITH TIES clause',
    );
  }
  return { offset, limit: all ? undefined : limit, withTies };
}

export function readsLevel(ids: ReadonlySet<number>, level: Level): boolean {
  return level.sources.some((source) => slotsProducedBy(source).some((id) => ids.has(id)));
}
