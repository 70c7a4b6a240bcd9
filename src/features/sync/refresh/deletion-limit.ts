import { relationSql } from '../../../commands/foreign/own-sql.js';
import type { Table } from '../../../didgets/catalog.js';
import { PgError } from '../../../types/pg-error.js';
import { deleteLimitOf } from './options.js';

/** Without a limit of its own, a table may lose half of its rows, and a small one may lose all. */
const DEFAULT_LIMIT = { percent: 50, rows: 10 };

/** A source that has lost most of a table is more often being rebuilt, or is the wrong one, than right. */
export function refuseMassDeletion(table: Table, deleted: number, before: number): void {
  const own = deleteLimitOf(table.record);
  if (deleted * 100 <= before * (own ?? DEFAULT_LIMIT.percent) || (own === undefined && deleted <= DEFAULT_LIMIT.rows))
    return;
  throw new PgError(
    'object_not_in_prerequisite_state',
    `a refresh of "${table.name}" would delete ${deleted} of its ${before} rows`,
    {
      hint: `If that is right, refresh with --force or force => true. To allow it always: ALTER TABLE ${relationSql(table)} SET (max_delete_percent = 100).`,
    },
  );
}
