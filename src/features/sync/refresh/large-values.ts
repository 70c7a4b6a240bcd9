/** A join holds several copies of each value that it compares, so rows with large values are compared by digests. */

import { relationSql } from '../../../commands/foreign/own-sql.js';
import type { Column, Table } from '../../../didgets/catalog.js';
import type { Stage } from '../../../didgets/change-set.js';
import { stageQuery } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { bindOverStages, readOverStages, type StagedSql } from './over-stages.js';

const LARGE_BYTES = 65_536;

function mayBeLarge({ type }: Column): boolean {
  return (
    ['bytea', 'text', 'json', 'jsonb'].includes(type.kind) ||
    (type.kind === 'varchar' && (type.typmod < 0 || type.typmod > LARGE_BYTES))
  );
}

function asString(sql: string, { type }: Column): string {
  return type.kind === 'bytea' ? `${sql}::bytea` : `${sql}::text`;
}

/** Those of `rows` that the table lacks or holds otherwise. Undefined when no value is large. `columns` are the stage's. */
export async function changedLargeRows(
  table: Table,
  columns: readonly Column[],
  key: readonly Column[],
  rows: Stage,
  context: StatementContext,
): Promise<Stage | undefined> {
  const staged = (column: Column): string => `c${columns.indexOf(column) + 1}`;
  const candidates = columns.filter((column) => mayBeLarge(column) && !key.includes(column));
  if (candidates.length === 0) return undefined;
  const tests = candidates.map(
    (column) => `bool_or(octet_length(${asString(staged(column), column)}) > ${LARGE_BYTES})`,
  );
  const [isLarge] = await readOverStages((from) => `SELECT ${tests.join(', ')} FROM ${from(rows, 'fresh')}`, context);
  const large = candidates.filter((_, at) => isLarge[at] === true);
  if (large.length === 0) return undefined;

  const compared = (column: Column, sql: string): string => {
    if (key.includes(column)) return sql;
    if (!large.includes(column)) return `${sql}::text`;
    return `sha256(${column.type.kind === 'bytea' ? asString(sql, column) : `convert_to(${asString(sql, column)}, 'UTF8')`})`;
  };
  const stage = (write: StagedSql): Promise<Stage> => stageQuery(bindOverStages(write, context).result!, context);
  const digests = await stage(
    (
      from,
    ) => `SELECT ${columns.map((column) => compared(column, staged(column))).join(', ')} FROM ${from(rows, 'fresh')}
      EXCEPT SELECT ${columns.map((column) => compared(column, quoteIdentifier(column.name))).join(', ')} FROM ${relationSql(table)}`,
  );
  const same = key.map((column) => `changed.${staged(column)} = fresh.${staged(column)}`).join(' AND ');
  return stage(
    (from) =>
      `SELECT * FROM ${from(rows, 'fresh')} WHERE EXISTS (SELECT FROM ${from(digests, 'changed')} WHERE ${same})`,
  );
}
