import type { Environment } from '../../../catalog/environment.js';
import type { Relation } from '../../../didgets/catalog.js';
import { PgError } from '../../../types/pg-error.js';
import { clientAuthor } from '../binding.js';
import { newBinding } from '../new-binding.js';
import { rootScope } from '../scope.js';
import { targetOf } from './target.js';

/** The numbers of the columns that a write to this relation may set; undefined if it takes no writes. */
export function writableColumns(env: Environment, relation: Relation): ReadonlySet<number> | undefined {
  try {
    const { table, item } = targetOf(relation, {}, 'UPDATE', rootScope(newBinding(env), clientAuthor(env)));
    if (table.record.subtype === 'materialized') return undefined;
    return new Set(
      relation.columns.filter((_, at) => item.columns[at].expression.kind === 'column').map(({ number }) => number),
    );
  } catch (error) {
    if (error instanceof PgError) return undefined;
    throw error;
  }
}
