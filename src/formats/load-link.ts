import { builtinTypeByOid, T } from '../types/builtin-types.js';
import { arrayOf, withTypmod } from '../types/pg-type.js';
import type { TargetColumn } from './file-reading.js';

/** The way to the pod that an import uses: over the wire, through a session, or from inside a statement. */
export interface LoadLink {
  query(sql: string, parameters?: readonly string[]): Promise<readonly (readonly unknown[])[]>;
  /** Runs COPY FROM STDIN. When `data` throws, the COPY fails. */
  copy(sql: string, data: AsyncIterable<Buffer>): Promise<void>;
  /** Set when the caller's statement is the transaction, which rules out BEGIN and SAVEPOINT. */
  readonly inStatement?: boolean;
}

export async function inTransaction<Result>(link: LoadLink, work: () => Promise<Result>): Promise<Result> {
  if (link.inStatement) return work();
  await link.query('BEGIN');
  try {
    const result = await work();
    await link.query('COMMIT');
    return result;
  } catch (error) {
    await link.query('ROLLBACK').catch(() => {});
    throw error;
  }
}

/** The columns that a load can fill, or undefined when there is no such relation. The pod reads types of its own. */
export async function targetColumns(link: LoadLink, relation: string): Promise<TargetColumn[] | undefined> {
  const [[oid]] = await link.query('SELECT to_regclass($1)::oid::text', [relation]);
  if (oid === null) return undefined;
  const rows = await link.query(
    `SELECT a.attname::text, a.attnotnull::text, t.typcategory::text,
       (CASE WHEN t.typtype = 'd' THEN t.typbasetype ELSE t.oid END)::text,
       (CASE WHEN t.typtype = 'd' THEN t.typtypmod ELSE a.atttypmod END)::text,
       (a.attname::text = ANY (didgets.inferred_columns($1::oid::regclass)))::text
     FROM pg_catalog.pg_attribute a JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
     WHERE a.attrelid = $1::oid AND a.attnum > 0 AND NOT a.attisdropped AND a.attgenerated = '' ORDER BY a.attnum`,
    [oid as string],
  );
  return rows.map(([name, notNull, category, typeOid, typmod, inferred]) => {
    const known = builtinTypeByOid(Number(typeOid));
    const type = known ? withTypmod(known, Number(typmod)) : category === 'A' ? arrayOf(T.text) : T.text;
    return { name: name as string, type, notNull: notNull === 'true', inferred: inferred === 'true' };
  });
}
