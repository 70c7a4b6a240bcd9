import type { OnConflictClause } from '@pgsql/types';
import { columnType } from '../../../didgets/record-types.js';
import type { IndexDidget } from '../../../didgets/records.js';
import { isExclusion } from '../../../didgets/write/exclusions.js';
import { collationOf, withCollation } from '../../../types/collation.js';
import { PgError } from '../../../types/pg-error.js';
import { nodesAs } from '../../parse/syntax.js';
import { conjuncts, reference } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import { sameExpression } from '../../tree/same-expression.js';
import { bindWhere } from '../conditions.js';
import { bindExpression } from '../descend.js';
import { inClause, type Scope } from '../scope.js';
import { bindStoredExpression, tableItem } from '../stored.js';
import type { WriteTarget } from './target.js';

/** A unique index or exclusion constraint that ON CONFLICT watches, over the slots of the target. */
export interface Arbiter {
  readonly index: IndexDidget;
  readonly keys: readonly Expression[];
  readonly predicate: readonly Expression[];
}

/** Refuses an exclusion constraint whose check can be deferred. */
function immediate(arbiter: Arbiter, table: WriteTarget['table']): Arbiter {
  const isDeferrable = table.constraints.some(
    (constraint) => constraint.kind === 'exclusion' && constraint.index === arbiter.index.id && constraint.deferrable,
  );
  if (!isDeferrable) return arbiter;
  throw new PgError(
    'object_not_in_prerequisite_state',
    'ON CONFLICT does not support deferrable unique constraints/exclusion constraints as arbiters',
  );
}

export function findArbiters(clause: OnConflictClause, target: WriteTarget, scope: Scope): Arbiter[] {
  const { catalog } = scope.binding.env;
  // A key is compared under the index's collation, which may not be its column's.
  return namedArbiters(clause, target, scope).map((arbiter) => ({
    ...arbiter,
    keys: arbiter.keys.map((key, at): Expression => {
      const collation = collationOf(columnType(catalog, arbiter.index.keys[at].type));
      if (collation?.oid === collationOf(key.type)?.oid) return key;
      return { kind: 'cast', type: withCollation(key.type, collation), operand: key, explicit: false };
    }),
  }));
}

function namedArbiters(
  { infer, action, location }: OnConflictClause,
  { table, source }: WriteTarget,
  scope: Scope,
): Arbiter[] {
  const row = [tableItem(table, source.columns.map(reference))];
  const all = table.indexes
    .filter((index) => index.unique || isExclusion(index))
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
  if (!infer) return all.map((arbiter) => immediate(arbiter, table));

  if (infer.conname) {
    const constraint = table.constraints.find(({ name }) => name === infer.conname);
    if (!constraint)
      throw new PgError('undefined_object', `constraint "${infer.conname}" for table "${table.name}" does not exist`);
    if (!('index' in constraint))
      throw new PgError('wrong_object_type', 'constraint in ON CONFLICT clause has no associated index');
    if (constraint.kind === 'exclusion' && action === 'ONCONFLICT_UPDATE')
      throw new PgError('wrong_object_type', 'ON CONFLICT DO UPDATE not supported with exclusion constraints');
    return all.filter(({ index }) => index.id === constraint.index).map((arbiter) => immediate(arbiter, table));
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
    (arbiter) =>
      arbiter.index.unique &&
      within(arbiter.keys, keys) &&
      within(keys, arbiter.keys) &&
      within(arbiter.predicate, where),
  );
  if (found.length > 0) return found;
  throw new PgError(
    'invalid_column_reference',
    'there is no unique or exclusion constraint matching the ON CONFLICT specification',
  );
}
