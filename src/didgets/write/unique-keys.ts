import { areDenseAndDistinct } from './dense-keys.js';
import type { WriteTarget } from './write-context.js';
import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import type { Table } from '../catalog.js';
import { physicalColumn } from '../physical-names.js';
import type { IndexDidget, StoredSql } from '../records.js';
import { isSortable } from '../value-index/value-index.js';
import { keySource, pinsKey } from './key-search.js';
import { indexKeyValues } from './key-values.js';
import type { DuplicateKey } from './violations.js';
import {
  allEqual,
  allPresent,
  columnsOf,
  knownValues,
  listOf,
  type RowSet,
  type WriteContext,
} from './write-context.js';

/** With more new rows than this, grouping the whole table costs less than first picking the rows that match them. */
const MANY_ROWS = 100_000;

/** Whether setting these columns can change a row's entry in the index. */
export function dependsOn(table: Table, index: IndexDidget, isSet: (column: number) => boolean): boolean {
  const reads = (stored: StoredSql | undefined): boolean => stored !== undefined && readsAny(stored, table, isSet);
  return reads(index.predicate) || index.keys.some((key) => (key.column ? isSet(key.column) : reads(key.expression)));
}

export function readsAny({ dependencies }: StoredSql, table: Table, isSet: (column: number) => boolean): boolean {
  return dependencies.some(({ id, column }) => id === table.id && (!column || isSet(column)));
}

/** A key that one of `rows` shares with another row of the table, or with another of `rows`. */
export async function findDuplicate(
  table: Table,
  index: IndexDidget,
  rows: RowSet,
  { target, rules }: WriteContext,
): Promise<DuplicateKey | undefined> {
  if (await areRisingKeys(table, index, rows, target)) return undefined;
  const values = indexKeyValues(table, index, { target, rules });
  const types = values.map(({ type }) => type);
  const predicate = index.predicate && rules.expression(table, index.predicate, physicalColumn).sql;
  const entries = (source: EngineSql): EngineSql =>
    esql`SELECT ${joinSql(values.map(({ sql }, at) => esql`${sql} AS v${at}`))} FROM ${source}${predicate ? esql` WHERE ${predicate}` : ''}`;
  const [any, added] = ['a', 'n'].map((alias) => types.map((type, at) => ({ sql: esql`${alias}.v${at}`, type })));
  const matches = allEqual(any, added, rules, index.nullsNotDistinct ? 'IS NOT DISTINCT FROM' : '=');
  // A value index holds no NULLs, and neither it nor a constant knows of expressions or of an index's predicate.
  const isExact = types.every(({ collation }) => !collation?.nondeterministic);
  const isPlain = isExact && !predicate && !index.nullsNotDistinct && index.keys.every(({ column }) => column);
  const columns = isPlain
    ? columnsOf(
        table,
        index.keys.map(({ column }) => column!),
      )
    : [];
  const known = knownValues(rows, columns);
  const stored = entries(keySource(target.catalog, table, columns, rows.count, known));
  const first = async (sql: EngineSql): Promise<DuplicateKey | undefined> => {
    const [found] = await target.rows(sql, types);
    return found && { values: found, types };
  };

  if (rows.count === 1) {
    const others = rows.pending ? 'LIMIT 1' : 'LIMIT 1 OFFSET 1';
    if (isPlain && pinsKey(columns, known)) return first(esql`${stored} ${others}`);
    return first(
      esql`SELECT ${listOf(added)} FROM (${stored}) a JOIN (${entries(rows.sql)}) n ON ${matches} ${others}`,
    );
  }

  if (rows.count > MANY_ROWS && isPlain && columns.length === 1 && isSortable(types[0])) {
    // Loaded keys mostly rise, and to see that they do costs far less than to group them.
    const aboveStored = rows.pending ? esql`coalesce(min(v0) > (SELECT max(v0) FROM (${stored})), true)` : 'true';
    const [[rises]] = await target.rows(
      esql`SELECT bool_and(earlier IS NULL OR v0 > earlier) AND ${aboveStored}
        FROM (SELECT v0, lag(v0) OVER () AS earlier FROM (${rows.pending ? entries(rows.sql) : stored}) WHERE v0 IS NOT NULL)`,
      [T.bool],
    );
    if (rises) return undefined;
  }

  const narrowed = (source: EngineSql): EngineSql =>
    rows.count > MANY_ROWS
      ? source
      : esql`SELECT a.* FROM (${source}) a SEMI JOIN (${entries(rows.sql)}) n ON ${matches}`;
  const withPending = (source: EngineSql): EngineSql =>
    rows.pending ? esql`${source} UNION ALL ${entries(rows.sql)}` : source;
  if (rows.count > MANY_ROWS && isPlain && (await areDenseAndDistinct(withPending(stored), types, target)))
    return undefined;
  const keys = joinSql(any.map((operand) => rules.equalityKeys(operand, operand)[0]));
  const counted = index.nullsNotDistinct ? 'true' : allPresent(any);
  const repeated = esql`SELECT 1 FROM (${withPending(narrowed(stored))}) a WHERE ${counted} GROUP BY ${keys} HAVING count(*) > 1 LIMIT 1`;
  if ((await target.rows(repeated, [])).length === 0) return undefined;

  // Postgres names the first row that repeats a key. Numbering rows is slow, so it is done only now.
  const numbered = narrowed(esql`SELECT *, row_number() OVER () AS position FROM (${withPending(stored)})`);
  return first(
    esql`SELECT ${listOf(any)} FROM (${numbered}) a WHERE ${counted}
     QUALIFY row_number() OVER (PARTITION BY ${keys} ORDER BY position) = 2 ORDER BY position LIMIT 1`,
  );
}

async function areRisingKeys(table: Table, { keys }: IndexDidget, rows: RowSet, target: WriteTarget): Promise<boolean> {
  const column = rows.pending && keys.length === 1 && table.columns.find(({ number }) => number === keys[0].column);
  const values = column ? rows.valuesOf?.(column) : undefined;
  return !!column && !!values && target.keyCeilings.areAllNew(table, column, values, target);
}
