import type { Node, SelectStmt } from '@pgsql/types';
import { PgError } from '../../types/pg-error.js';
import { listItems } from '../parse/syntax.js';
import { reference, select } from '../tree/build.js';
import type { Expression } from '../tree/expression.js';
import type { Query, SetOperation, Values } from '../tree/query.js';
import { coerce } from './coercion.js';
import { requireComparable, unify } from './common-type.js';
import { bindWith } from './ctes.js';
import { bindSelectStatement } from './descend.js';
import { longValuesList } from './long-lists.js';
import { bindLocking } from './locking.js';
import { bindPaging } from './ordering.js';
import { subquerySource } from './projection.js';
import { inClause, nestedScope, type Scope } from './scope.js';
import { bindSelect, TargetList } from './select.js';
import { bindExpressionList, retarget } from './targets.js';

export interface QueryOptions {
  /** Leaves untyped literals in the select list for `convertColumns`. */
  readonly keepUnknown?: boolean;
  /** For a recursive CTE: hears of the left side of the UNION before the right is bound. */
  readonly onLeft?: (left: Query) => void;
}

/** Binds SELECT, VALUES or a set operation, as a query inside `parent`. */
export function bindSelectNode(node: SelectStmt, parent: Scope, options: QueryOptions): Query {
  if (node.intoClause)
    throw new PgError('syntax_error', 'SELECT ... INTO is not allowed here', {
      location: node.intoClause.rel?.location,
    });
  const { scope, ctes } = bindWith(node.withClause, nestedScope(parent));
  if (!node.larg && !node.valuesLists) return { ...bindSelect(node, scope, options.keepUnknown ?? false), ctes };
  const bindRows = (valuesLists: readonly Node[]): Values => bindValues({ valuesLists: [...valuesLists] }, scope);
  const isPlain = !(node.sortClause ?? node.lockingClause);
  const staged = node.valuesLists && isPlain && longValuesList(node.valuesLists, bindRows, scope);
  if (staged) return { ...staged, ...bindPaging(node, scope), ctes };
  const body = node.larg ? bindSetOperation(node, scope, options) : bindValues(node, scope);
  bindLocking(node.lockingClause, body, scope);
  return { ...sorted(body, node, scope), ...bindPaging(node, scope), ctes };
}

/** Gives a query other columns, which `convert` makes from those it has. Untyped literals are converted where they stand. */
export function convertColumns(
  query: Query,
  scope: Scope,
  convert: (column: Expression, position: number) => Expression,
): Query {
  const { binding } = scope;
  const untyped = (expression: Expression): boolean => expression.type.kind === 'unknown';
  let inner = query;
  if (query.kind === 'select') {
    // Converting first would change what is sorted or deduplicated.
    const inPlace = !query.distinct && query.orderBy.length === 0;
    const targets = query.targets.map((target, i) =>
      i < query.columns.length && (inPlace || untyped(target.expression))
        ? retarget(target, convert(target.expression, i))
        : target,
    );
    inner = { ...query, targets, columns: targets.slice(0, query.columns.length).map(({ slot }) => slot) };
    if (inPlace) return inner;
  }
  const source = subquerySource(inner, binding);
  const converted = source.columns.map((slot, i) => convert(reference(slot), i));
  if (converted.every(({ kind }) => kind === 'column')) return inner;
  return select(
    converted.map((expression, i) => binding.target(expression, source.columns[i].name)),
    { from: [source] },
  );
}

export function checkRowLengths(rows: readonly (readonly { location?: number }[])[]): void {
  const odd = rows.find((row) => row.length !== rows[0].length);
  if (odd)
    throw new PgError('syntax_error', 'VALUES lists must all be the same length', { location: odd[0]?.location });
}

function bindValues(node: SelectStmt, scope: Scope): Values {
  const written = node.valuesLists!.map((row) => bindExpressionList(listItems(row), inClause(scope, 'VALUES')));
  checkRowLengths(written);
  const unified = written[0].map((_, i) =>
    unify(
      written.map((row) => row[i]),
      'VALUES',
      scope,
    ),
  );
  const columns = unified.map(({ type }, i) => scope.binding.slot(`column${i + 1}`, type));
  return {
    kind: 'values',
    ctes: [],
    orderBy: [],
    columns,
    rows: written.map((_, row) => unified.map(({ nodes }) => nodes[row])),
  };
}

function bindSetOperation(node: SelectStmt, scope: Scope, { onLeft }: QueryOptions): SetOperation {
  const word = node.op!.replace('SETOP_', '');
  const left = bindSelectStatement(node.larg!, scope, { keepUnknown: !onLeft });
  onLeft?.(left);
  const right = bindSelectStatement(node.rarg!, scope, { keepUnknown: true });
  if (left.columns.length !== right.columns.length) {
    const location = right.kind === 'select' ? right.targets[0]?.expression.location : undefined;
    throw new PgError('syntax_error', `each ${word} query must have the same number of columns`, { location });
  }

  const sample = (query: Query, i: number): Expression =>
    query.kind === 'select' ? query.targets[i].expression : reference(query.columns[i]);
  const columns = left.columns.map(({ name }, i) =>
    scope.binding.slot(name, unify([sample(left, i), sample(right, i)], word, scope).type),
  );
  const all = node.all ?? false;
  if (word !== 'UNION' || !all) for (const { type } of columns) requireComparable(type, 'an equality');
  const conform = (side: Query): Query =>
    convertColumns(side, scope, (column, i) => coerce(column, columns[i].type, scope));
  const operation = word.toLowerCase() as SetOperation['operation'];
  return {
    kind: 'setOperation',
    ctes: [],
    orderBy: [],
    columns,
    operation,
    all,
    left: conform(left),
    right: conform(right),
  };
}

/** ORDER BY after VALUES or a set operation, where only the result's columns can be seen. */
function sorted(body: Values | SetOperation, node: SelectStmt, scope: Scope): Query {
  if (!node.sortClause) return body;
  const source = subquerySource(body, scope.binding, '*VALUES*');
  const columns = source.columns.map((slot) => ({ name: slot.name, expression: reference(slot) }));
  const outputs = columns.map(({ name, expression }) => scope.binding.target(expression, name));
  const list = new TargetList([...outputs], { ...scope, items: [{ columns }] });
  const orderBy = list.sortKeys(node.sortClause);
  const hidden = list.targets.at(list.visible);
  if (!hidden) {
    return {
      ...body,
      orderBy: orderBy.map((key) => ({
        ...key,
        slot: body.columns[outputs.findIndex(({ slot }) => slot.id === key.slot.id)],
      })),
    };
  }
  if (body.kind === 'values')
    return select(list.targets, { columns: outputs.map(({ slot }) => slot), from: [source], orderBy });
  throw new PgError('feature_not_supported', 'invalid UNION/INTERSECT/EXCEPT ORDER BY clause', {
    detail: 'Only result column names can be used, not expressions or functions.',
    location: hidden.expression.location,
  });
}
