/** Exclusion constraints: no two rows may have keys of which each operator is true. */

import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { PgError } from '../../types/pg-error.js';
import type { Table } from '../catalog.js';
import { physicalColumn, physicalTable } from '../physical-names.js';
import type { IndexDidget } from '../records.js';
import { indexKeyValues } from './key-values.js';
import { indexKey } from './violations.js';
import type { RowSet, WriteContext } from './write-context.js';

export function isExclusion(index: IndexDidget): boolean {
  return index.keys[0].excludedBy !== undefined;
}

/**
 * The error for one of `rows` that conflicts with another row of the table, or with another of `rows`.
 * `isNew` says that the constraint is being made, and the rows were there before it.
 */
export async function findExclusionViolation(
  table: Table,
  index: IndexDidget,
  rows: RowSet,
  context: WriteContext,
  isNew = false,
): Promise<PgError | undefined> {
  const { target, rules } = context;
  const values = indexKeyValues(table, index, context);
  const types = values.map(({ type }) => type);
  const predicate = index.predicate ? rules.expression(table, index.predicate, physicalColumn).sql : 'true';
  const entries = (source: EngineSql): EngineSql =>
    esql`SELECT ${joinSql(values.map(({ sql }, at) => esql`${sql} AS v${at}`))} FROM ${source} WHERE ${predicate}`;
  const [added, other] = ['n', 'a'].map((alias) => types.map((type, at) => ({ sql: esql`${alias}.v${at}`, type })));
  const list = (operands: readonly Operand[]): EngineSql => joinSql(operands.map(({ sql }) => sql));
  const conflicts = (left: readonly Operand[], right: readonly Operand[]): EngineSql =>
    joinSql(
      index.keys.map(({ excludedBy }, at) => rules.pairTest(excludedBy!, left[at], right[at])),
      ' AND ',
    );

  // Each of the rows is also among all rows, so one match with the very same key may be the row itself.
  const stored = entries(physicalTable(table.record));
  const all = rows.pending ? esql`${stored} UNION ALL ${entries(rows.sql)}` : stored;
  const numbered = (source: EngineSql): EngineSql => esql`SELECT *, row_number() OVER () AS position FROM (${source})`;
  const pairs = esql`(${numbered(entries(rows.sql))}) n JOIN (${all}) a ON ${conflicts(added, other)}`;
  const isSame = joinSql(
    added.map(({ sql }, at) => esql`${sql} = ${other[at].sql}`),
    ' AND ',
  );
  const found = await target.rows(
    esql`SELECT ${list(added)}, ${list(other)} FROM ${pairs}
      QUALIFY NOT (${isSame}) OR count(*) FILTER (${isSame}) OVER (PARTITION BY n.position) > 1
      ORDER BY n.position ${isNew ? 'ASC' : 'DESC'} LIMIT 1`,
    [...types, ...types],
  );
  if (found.length === 0) return undefined;

  const [key, existing] = [0, types.length].map((start) =>
    indexKey(table, index, { values: found[0].slice(start, start + types.length), types }, rules),
  );
  const conflict = `conflicts with ${isNew ? '' : 'existing '}key`;
  const message = isNew
    ? `could not create exclusion constraint "${index.name}"`
    : `conflicting key value violates exclusion constraint "${index.name}"`;
  return new PgError('exclusion_violation', message, {
    schema: table.schema.name,
    table: table.name,
    constraint: index.name,
    detail: key && existing ? `${key} ${conflict}${existing.slice('Key'.length)}.` : `Key ${conflict}.`,
  });
}
