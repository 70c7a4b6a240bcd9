import { quoteLiteral } from '../../types/identifiers.js';
import type { SourceConnection, SourceTable } from '../connector.js';
import type { SourceDefinitions } from '../definitions.js';

export async function postgresDefinitions(
  connection: SourceConnection,
  table: SourceTable,
): Promise<SourceDefinitions> {
  const name = quoteLiteral(connection.relationSql(table));
  const oid = `${name}::regclass`;
  // The row as JSON, since only some versions have attgenerated.
  const columns = await connection.ask(`
    SELECT attname, pg_get_expr(adbin, adrelid), seqincrement,
      CASE WHEN has_sequence_privilege(seqrelid, 'SELECT, USAGE')
        THEN coalesce(pg_sequence_last_value(seqrelid)::numeric + seqincrement, seqstart) END
    FROM pg_attribute a LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
      LEFT JOIN pg_sequence ON seqrelid = CASE WHEN attnum > 0 AND NOT attisdropped THEN pg_get_serial_sequence(${name}, attname)::regclass END
    WHERE attrelid = ${oid} AND attnum > 0 AND NOT attisdropped AND coalesce(to_json(a) ->> 'attgenerated', '') = ''
    ORDER BY attnum`);
  const checks = await connection.ask(
    `SELECT conname, pg_get_expr(conbin, conrelid) FROM pg_constraint WHERE conrelid = ${oid} AND contype = 'c' ORDER BY 1`,
  );
  const indexes = await connection.ask(`
    SELECT relname, pg_get_indexdef(indexrelid) FROM pg_index JOIN pg_class c ON c.oid = indexrelid
    WHERE indrelid = ${oid} AND indisvalid AND NOT (indisunique AND indpred IS NULL AND indexprs IS NULL) ORDER BY 1`);
  return {
    defaults: columns.flatMap(([column, sql, step]) => (sql && !step ? [{ column, sql }] : [])),
    identities: columns.flatMap(([column, , step, next]) => (step ? [{ column, step, next: next || undefined }] : [])),
    checks: checks.map(([name, sql]) => ({ name, sql })),
    indexes: indexes.map(([name, sql]) => ({ name, sql })),
  };
}
