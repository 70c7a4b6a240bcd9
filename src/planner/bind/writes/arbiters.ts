import type { OnConflictClause } from '@pgsql/types';
import type { IndexDidget } from '../../../didgets/records.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { nodesAs } from '../../parse/syntax.js';
import { conjuncts, reference } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import { sameExpression } from '../../tree/same-expression.js';
import { bindWhere } from '../conditions.js';
import { bindExpression } from '../descend.js';
import { inClause, type Scope } from '../scope.js';
import { bindStoredExpression, tableItem } from '../stored.js';
import type { WriteTarget } from './target.js';

/** A unique index that ON CONFLICT watches, over the slots of the target. */
export interface Arbiter {
  readonly index: IndexDidget;
  readonly keys: readonly Expression[];
  readonly predicate: readonly Expression[];
}

export function findArbiters(
  { infer, action, location }: OnConflictClause,
  { table, source }: WriteTarget,
  scope: Scope,
): Arbiter[] {
  const row = [tableItem(table, source.columns.map(reference))];
  const all = table.indexes
    .filter((index) => index.unique)
    .map((index) => ({
      index,
      keys: index.keys.map(({ column, expression }) =>
        expression
          ? bindStoredExpression(expression, scope, row)
          : reference(source.columns[table.columns.findIndex(({ number }) => number === column)]),
      ),
      predicate: conjuncts(index.predicate && bindStoredExpression(index.predicate, scope, row)),
    }));
  if (!infer && action === 'ONCONFLICT_UPDATE') {
    throw new PgError('syntax_error', 'ON CONFLICT DO UPDATE requires inference specification or constraint name', {
      hint: 'For example, ON CONFLICT (column_name).',
      location,
    });
  }
  if (!infer) return all;

  if (infer.conname) {
    const constraint = table.constraints.find(({ name }) => name === infer.conname);
    if (!constraint)
      throw new PgError('undefined_object', `constraint "${infer.conname}" for table "${table.name}" does not exist`);
    if (!('index' in constraint))
      throw new PgError('wrong_object_type', 'constraint in ON CONFLICT clause has no associated index');
    if (constraint.kind === 'exclusion') throw unsupported('ON CONFLICT with an exclusion constraint');
    return all.filter(({ index }) => index.id === constraint.index);
  }
  const keys = nodesAs(infer.indexElems, 'IndexElem').map(({ name, expr }) =>
    bindExpression(
      expr ?? { ColumnRef: { fields: [{ String: { sval: name } }], location: infer.location } },
      inClause(scope, 'index expressions'),
    ),
  );
  const where = conjuncts(bindWhere(infer.whereClause, scope));
  const within = (some: readonly Expression[], others: readonly Expression[]): boolean =>
    some.every((one) => others.some((other) => sameExpression(one, other)));
  const found = all.filter(
    (arbiter) => within(arbiter.keys, keys) && within(keys, arbiter.keys) && within(arbiter.predicate, where),
  );
  if (found.length > 0) return found;
  throw new PgError(
    'invalid_column_reference',
    'there is no unique or exclusion constraint matching the ON CONFLICT specification',
  );
}
