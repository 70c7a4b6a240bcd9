import { isDeepStrictEqual } from 'node:util';
import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Row } from '../../types/value.js';
import type { Table } from '../catalog.js';
import type { Stage } from '../change-set.js';
import { physicalTable, ROW_KEY } from '../physical-names.js';
import type { Transaction } from '../transaction.js';
import {
  FEW_ROWS,
  imageColumns,
  imageList,
  rowKeyOf,
  sameSql,
  type Difference,
  type TableChanges,
} from './table-changes.js';

type Reader = Pick<Transaction, 'rows' | 'stage' | 'load'>;

/** What was done to one table. */
export interface History {
  /** The rows that each change found, oldest first. */
  readonly old: (readonly Row[] | Stage)[];
  /** Row keys only grow, so the rows from this one on are the inserted ones. */
  firstKey?: bigint;
  inserted: number;
  /** By row key, the changed rows that remain, as they now are. Absent when only the table knows. */
  latest?: Map<bigint, Row>;
}

const isStage = (rows: readonly Row[] | Stage): rows is Stage => 'sql' in rows;

/** Compares the first old form of each row with what the table holds now. */
export async function netChanges(table: Table, history: History, reader: Reader): Promise<TableChanges> {
  const { old, inserted, firstKey } = history;
  if (inserted <= FEW_ROWS && !old.some(isStage)) {
    const first = firstImages((old as Row[][]).flat(), firstKey);
    if (first.size <= FEW_ROWS) {
      const now = history.latest ? [...history.latest.values()] : await presentImages(table, first, firstKey, reader);
      const isUnchanged = (image: Row): boolean => isDeepStrictEqual(image, first.get(rowKeyOf(image)));
      const added = now.filter((image) => !(isUnchanged(image) && first.delete(rowKeyOf(image))));
      return ofRows(table, { removed: [...first.values()], added }, reader);
    }
  }
  const stages = await differenceInEngine(table, history, reader);
  const { removed, added } = stages;
  if (removed.rowCount > FEW_ROWS || added.rowCount > FEW_ROWS) {
    return { table, removed: removed.rowCount, added: added.rowCount, stages: () => Promise.resolve(stages) };
  }
  const read = (stage: Stage): Promise<Row[]> => readImages(table, stage.sql, reader);
  return ofRows(table, { removed: await read(removed), added: await read(added) }, reader);
}

function ofRows(table: Table, rows: Difference<readonly Row[]>, reader: Reader): TableChanges {
  const load = (some: readonly Row[]): Promise<Stage> => reader.load(imageColumns(table), () => [some]);
  return {
    table,
    removed: rows.removed.length,
    added: rows.added.length,
    rows,
    stages: async () => ({ removed: await load(rows.removed), added: await load(rows.added) }),
  };
}

function readImages(table: Table, from: EngineSql, reader: Reader): Promise<Row[]> {
  const types = imageColumns(table).map(({ type }) => type);
  return reader.rows(esql`SELECT ${imageList(table)} FROM ${from}`, types);
}

function firstImages(images: readonly Row[], firstKey: bigint | undefined): Map<bigint, Row> {
  const first = new Map<bigint, Row>();
  for (const image of images) {
    const key = rowKeyOf(image);
    if (!first.has(key) && (firstKey === undefined || key < firstKey)) first.set(key, image);
  }
  return first;
}

async function presentImages(
  table: Table,
  old: Map<bigint, Row>,
  firstKey: bigint | undefined,
  reader: Reader,
): Promise<Row[]> {
  // Each test has a scan of its own, since the engine skips row groups for either but not for their OR.
  const tests = [
    ...(old.size > 0 ? [`${ROW_KEY} IN (${[...old.keys()].join(', ')})`] : []),
    ...(firstKey === undefined ? [] : [`${ROW_KEY} >= ${firstKey}`]),
  ];
  if (tests.length === 0) return [];
  const scans = tests.map((test) => esql`SELECT * FROM ${physicalTable(table.record)} WHERE ${test}`);
  return readImages(table, esql`(${joinSql(scans, ' UNION ALL ')})`, reader);
}

async function differenceInEngine(table: Table, history: History, reader: Reader): Promise<Difference<Stage>> {
  const columns = imageColumns(table);
  const name = physicalTable(table.record);
  const isNew = history.firstKey === undefined ? esql`false` : esql`${ROW_KEY} >= ${history.firstKey}`;
  const scan = (test: EngineSql): EngineSql => esql`SELECT ${imageList(table)} FROM ${name} WHERE ${test}`;
  if (history.old.length === 0) {
    // A load is not copied: its rows are read where they lie.
    const added = { sql: esql`(${scan(isNew)})`, columns, rowCount: history.inserted };
    return { removed: await reader.load(columns, () => []), added };
  }
  const first = await firstImagesSql(table, history.old, reader);
  const unchanged = sameSql(columns.slice(0, -1), 'o', 't');
  const removed = await reader.stage(
    esql`SELECT ${imageList(table, 'o')} FROM (SELECT * FROM ${first} WHERE NOT (${isNew})) o
     LEFT JOIN ${name} t ON t.${ROW_KEY} = o.${ROW_KEY} WHERE t.${ROW_KEY} IS NULL OR NOT (${unchanged})`,
    columns,
  );
  const changed = scan(esql`${ROW_KEY} IN (SELECT ${ROW_KEY} FROM ${removed.sql})`);
  return { removed, added: await reader.stage(esql`${changed} UNION ALL ${scan(isNew)}`, columns) };
}

async function firstImagesSql(table: Table, old: History['old'], reader: Reader): Promise<EngineSql> {
  const runs: (Row[] | Stage)[] = [[]];
  for (const part of old) {
    const last = runs[runs.length - 1];
    if (isStage(part)) runs.push(part);
    else if (isStage(last)) runs.push([...part]);
    else last.push(...part);
  }
  const stages: Stage[] = [];
  for (const run of runs) {
    if (isStage(run)) stages.push(run);
    else if (run.length > 0 || runs.length === 1)
      stages.push(await reader.load(imageColumns(table), () => [[...firstImages(run, undefined).values()]]));
  }
  if (stages.length === 1) return stages[0].sql;
  const all = joinSql(
    stages.map(({ sql }, turn) => esql`SELECT *, ${turn} AS turn FROM ${sql}`),
    ' UNION ALL ',
  );
  return esql`(SELECT * FROM (${all}) QUALIFY turn = min(turn) OVER (PARTITION BY ${ROW_KEY}))`;
}
