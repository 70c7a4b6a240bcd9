import { quoteIdentifier } from '../types/identifiers.js';
import type { LoadedColumn } from './copy-text.js';
import type { LoadLink } from './load-link.js';

export interface Merged {
  readonly added: number;
  readonly updated: number;
  /** Rows that gave way to a later one with the same key. */
  readonly superseded: number;
}

const STAGE = 'pg_temp.didgets_import_rows';
const PLACE = '"didgets import place"';

/**
 * Loads rows by key, through a temporary table: a row whose key the table has updates that row, and any other is added.
 * The table needs no unique index. A row that is unchanged is not written, so nobody hears of it.
 */
export async function upsert(
  link: LoadLink,
  { table, columns, key }: { table: string; columns: readonly LoadedColumn[]; key: readonly string[] },
  data: AsyncIterable<Buffer>,
): Promise<Merged> {
  const count = async (sql: string): Promise<number> => Number((await link.query(sql))[0][0]);
  const changedBy = (sql: string): Promise<number> =>
    count(`WITH changed AS (${sql} RETURNING 1) SELECT count(*)::text FROM changed`);
  const names = columns.map(({ name }) => quoteIdentifier(name)).join(', ');
  const keyNames = key.map(quoteIdentifier);
  const sameKey = keyNames.map((name) => `stored.${name} = given.${name}`).join(' AND ');

  await link.query(`CREATE TABLE ${STAGE} AS SELECT ${names}, 0::int8 AS ${PLACE} FROM ${table} LIMIT 0`);
  await link.copy(`COPY ${STAGE} FROM STDIN`, numbered(data));
  const superseded = await changedBy(
    `DELETE FROM ${STAGE} WHERE ${PLACE} NOT IN (SELECT max(${PLACE}) FROM ${STAGE} GROUP BY ${keyNames.join(', ')})`,
  );
  if (!link.inStatement) await link.query(`LOCK TABLE ${table} IN ROW EXCLUSIVE MODE`);
  const others = columns.filter(({ name }) => !key.includes(name));
  const sets = others.map(({ name }) => `${quoteIdentifier(name)} = given.${quoteIdentifier(name)}`).join(', ');
  const update = `UPDATE ${table} stored SET ${sets} FROM ${STAGE} given WHERE ${sameKey} AND (${others.map(differsSql).join(' OR ')})`;
  const updated = others.length > 0 ? await changedBy(update) : 0;
  const added = await changedBy(
    `INSERT INTO ${table} (${names}) OVERRIDING SYSTEM VALUE SELECT ${names} FROM ${STAGE} given
     WHERE NOT EXISTS (SELECT FROM ${table} stored WHERE ${sameKey}) ORDER BY ${PLACE}`,
  );
  await link.query(`DROP TABLE ${STAGE}`);
  return { added, updated, superseded };
}

/** `json` has no equality, and that of an interval takes a day for 24 hours. */
function differsSql({ name, type }: LoadedColumn): string {
  const cast = ['json', 'interval'].includes((type.element ?? type).kind) ? '::text' : '';
  return `stored.${quoteIdentifier(name)}${cast} IS DISTINCT FROM given.${quoteIdentifier(name)}${cast}`;
}

/** Adds a last field to each row of COPY's text, which counts the rows. A chunk holds whole rows. */
async function* numbered(data: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let place = 0;
  for await (const chunk of data)
    yield Buffer.from(
      chunk.toString('latin1').replace(/\n/g, () => `\t${++place}\n`),
      'latin1',
    );
}
