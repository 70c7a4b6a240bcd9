import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import type { PgType } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import type { Catalog, Column, Table } from '../catalog.js';
import type { Stage } from '../change-set.js';
import { physicalColumn, physicalTable } from '../physical-names.js';
import type { ForeignKeyConstraint } from '../records.js';
import { keySource, pinsKey } from './key-search.js';
import {
  allEqual,
  allPresent,
  columnsOf,
  knownValues,
  listOf,
  stagedValues,
  operandsOf,
  type RowSet,
  type WriteContext,
} from './write-context.js';

export interface ForeignKey {
  readonly constraint: ForeignKeyConstraint;
  readonly child: Table;
  readonly childColumns: readonly Column[];
  readonly parent: Table;
  readonly parentColumns: readonly Column[];
}

export function foreignKeyOf(catalog: Catalog, child: Table, constraint: ForeignKeyConstraint): ForeignKey {
  const parent = catalog.relation(constraint.references.table) as Table;
  return {
    constraint,
    child,
    childColumns: columnsOf(child, constraint.columns),
    parent,
    parentColumns: columnsOf(parent, constraint.references.columns),
  };
}

/** The first of the child's `rows` that has no parent, or that MATCH FULL refuses. */
export async function findOrphan(
  key: ForeignKey,
  rows: RowSet,
  { target, rules }: WriteContext,
): Promise<Row | undefined> {
  const child = operandsOf(key.childColumns, 'c');
  const matches = allEqual(child, operandsOf(key.parentColumns, 'p'), rules);
  const columns = key.parentColumns.map(physicalColumn).join(', ');
  const known = knownValues(rows, key.childColumns);
  const stored = keySource(target.catalog, key.parent, key.parentColumns, rows.count, known);
  if (pinsKey(key.parentColumns, known) && (await target.rows(esql`SELECT 1 FROM ${stored}`, [])).length > 0)
    return undefined;
  // The semi join lets the engine skip the parts of a large parent that cannot match.
  let parents = esql`SELECT ${columns} FROM ${stored}${Number.isFinite(rows.count) ? esql` p SEMI JOIN ${rows.sql} c ON ${matches}` : ''}`;
  if (rows.pending && key.parent.id === key.child.id)
    parents = esql`${parents} UNION ALL SELECT ${columns} FROM ${rows.sql}`;
  const checked = key.constraint.matchFull
    ? joinSql(
        child.map((part) => allPresent([part])),
        ' OR ',
      )
    : allPresent(child);
  const first = async (source: EngineSql, order = ''): Promise<Row | undefined> => {
    const sql = esql`SELECT ${listOf(child)} FROM ${source} c ANTI JOIN (${parents}) p ON ${matches} WHERE ${checked} ${order} LIMIT 1`;
    return (
      await target.rows(
        sql,
        child.map(({ type }) => type),
      )
    )[0];
  };
  const found = await first(rows.sql);
  if (!found || rows.count === 1) return found;
  return first(esql`(SELECT *, row_number() OVER () AS position FROM ${rows.sql})`, 'ORDER BY position');
}

/** Reads the `old` or `new` half of a stage of changed keys. */
export function keyOperands(columns: readonly Column[], half: 'old' | 'new'): Operand[] {
  return columns.map(({ type }, at) => ({ sql: esql`g.${half}${at}`, type }));
}

/** One of the parent's `gone` keys that a child still has. With `replaceable`, another parent may now supply it. */
export async function findReferenced(
  key: ForeignKey,
  gone: Stage,
  replaceable: boolean,
  { target, rules }: WriteContext,
): Promise<Row | undefined> {
  const old = keyOperands(key.parentColumns, 'old');
  const known = key.parentColumns.map((column, at) => {
    const values = stagedValues(gone, `old${at}`);
    return values && { column, values };
  });
  const having = (table: Table, columns: readonly Column[], alias: string): EngineSql => {
    const matches = allEqual(old, operandsOf(columns, alias), rules);
    const stored = keySource(target.catalog, table, columns, gone.rowCount, known);
    const rows = esql`SELECT ${listOf(operandsOf(columns, alias))} FROM ${stored} ${alias} SEMI JOIN ${gone.sql} g ON ${matches}`;
    return esql`JOIN (${rows}) ${alias} ON ${matches}`;
  };
  const joins = esql`SEMI ${having(key.child, key.childColumns, 'c')}${replaceable ? esql` ANTI ${having(key.parent, key.parentColumns, 'p')}` : ''}`;
  const sql = esql`SELECT ${listOf(old)} FROM ${gone.sql} g ${joins} ORDER BY g.row_key LIMIT 1`;
  return (
    await target.rows(
      sql,
      old.map(({ type }) => type),
    )
  )[0];
}

/** Some values of a foreign key, held outside the engine. */
export interface KeyValues {
  readonly types: readonly PgType[];
  readonly rows: readonly Row[];
}

export async function distinctKeys(
  keys: readonly Operand[],
  from: EngineSql,
  { target }: WriteContext,
): Promise<KeyValues> {
  const types = keys.map(({ type }) => type);
  return { types, rows: await target.rows(esql`SELECT DISTINCT ${listOf(keys)} FROM ${from}`, types) };
}

/** The child's rows that have one of these keys. */
export async function childrenWith(
  key: ForeignKey,
  { types, rows }: KeyValues,
  { target, rules }: WriteContext,
): Promise<RowSet> {
  const fields = types.map((type, at) => ({ name: `key${at}`, type }));
  const stage = await target.load(fields, () => [rows]);
  const given = fields.map(({ name, type }) => ({ sql: esql`g.${name}`, type }));
  const matches = allEqual(operandsOf(key.childColumns, 'c'), given, rules, 'IS NOT DISTINCT FROM');
  return {
    sql: esql`(SELECT c.* FROM ${physicalTable(key.child.record)} c SEMI JOIN ${stage.sql} g ON ${matches})`,
    count: Infinity,
  };
}
