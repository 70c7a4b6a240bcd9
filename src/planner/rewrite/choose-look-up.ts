import type { Column } from '../../didgets/catalog.js';
import { physicalTable, ROW_KEY, rowKeyTest } from '../../didgets/physical-names.js';
import type { ValueIndexState } from '../../didgets/records.js';
import type { Transaction } from '../../didgets/transaction.js';
import { is3D, pairsSql, rowsIn, tagOf } from '../../didgets/value-index/value-index.js';
import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import type { DuckDbEmitter } from '../emit/duckdb/index.js';
import type { IndexLookUp, TableSource } from '../tree/query.js';
import type { Filter } from './filters.js';
import { combine, valueTestOf, type ValueTest } from './value-tests.js';

/** Up to this many rows are fetched by their keys. Fewer where the engine's own scan would skip the other rows. */
const FEW_KEYS = { usual: 512, quickScan: 16 };
/** Past this share of a table's rows, a scan is as quick as the side. */
const MOST_SHARE = 1 / 5;
const MOST_PROBES = 2;

export interface Candidate {
  readonly column: Column;
  readonly filters: readonly Filter[];
  readonly test: ValueTest;
}

export interface Chooser {
  readonly transaction: Pick<Transaction, 'catalog' | 'rows'>;
  readonly emitter: DuckDbEmitter;
  /** Whether these filters are all that the statement asks of the table's columns. */
  readsNothingElse(table: TableSource, filters: readonly Filter[]): boolean;
}

export interface Choice {
  readonly lookUp: IndexLookUp;
  /** The filters that need not be tested again. */
  readonly settled: readonly Filter[];
}

/**
 * How many pairs earlier probes counted, when they were too many to fetch. It only spares the same probe next time:
 * a count that is out of date may choose a slower way, but never changes a result.
 */
const counted = new WeakMap<ValueIndexState, Map<string, number>>();
const COUNTS_KEPT = 256;

/** Asks the value indexes how selective a table's filters are, and chooses how to find its rows. */
export async function chooseLookUp(
  table: TableSource,
  filters: readonly Filter[],
  chooser: Chooser,
): Promise<Choice | undefined> {
  const stateOf = (column: Column): ValueIndexState => tagOf(chooser.transaction.catalog, column).byValue!;
  const candidates = candidatesOf(filters, chooser).sort((a, b) => a.test.values - b.test.values || 0);
  const ordered = candidates.find(({ column }) => stateOf(column).inOrder);
  const inOrder = ordered && { lookUp: describe(ordered, 'in order'), settled: [] };
  if (ordered?.test.values === 1) {
    const rows = isUnique(table, ordered.column) ? 1 : undefined;
    return { lookUp: { ...describe(ordered, 'in order'), rows }, settled: [] };
  }

  // A column that is in order needs help only with a list, for which the engine would read whole row groups.
  const helped = candidates.filter(({ column, test }) => !stateOf(column).inOrder || test.values <= FEW_KEYS.usual);
  let joined: Choice | undefined;
  for (const candidate of helped.slice(0, MOST_PROBES)) {
    const choice = await weigh(table, candidate, stateOf(candidate.column), chooser);
    if (choice && choice.lookUp.way !== 'join') return choice;
    joined ??= choice;
  }
  return joined ?? inOrder;
}

function isUnique({ relation }: TableSource, { number }: Column): boolean {
  return relation.indexes.some(
    ({ unique, predicate, keys }) => unique && !predicate && keys.every(({ column }) => column === number),
  );
}

function candidatesOf(filters: readonly Filter[], { transaction, emitter }: Chooser): Candidate[] {
  const candidates: Candidate[] = [];
  for (const filter of filters) {
    const { column } = filter;
    const test = tagOf(transaction.catalog, column).byValue && valueTestOf(filter, emitter);
    if (!test) continue;
    const at = is3D(column) ? -1 : candidates.findIndex((other) => other.column === column);
    if (at < 0) {
      candidates.push({ column, filters: [filter], test });
    } else {
      const other = candidates[at];
      candidates[at] = { column, filters: [...other.filters, filter], test: combine([other.test, test], 'and')! };
    }
  }
  return candidates;
}

async function weigh(
  table: TableSource,
  candidate: Candidate,
  side: ValueIndexState,
  chooser: Chooser,
): Promise<Choice | undefined> {
  const { column, filters, test } = candidate;
  const settled = test.exact ? filters.filter(({ select }) => select) : [];
  // A query that stops at its first rows finds common values soonest by a scan.
  const stopsEarly = filters.some(({ select }) => select?.limit && !select.grouping && select.orderBy.length === 0);
  const alone = settled.length === filters.length && chooser.readsNothingElse(table, filters);
  const takesMany = !stopsEarly && (alone || is3D(column));
  const expected = test.values * side.rowsPerValue;
  const isList = test.values > 1 && Number.isFinite(test.values);
  const usual = Math.min(FEW_KEYS.usual, FEW_KEYS.quickScan + Math.ceil(rowsIn(side) / 100));
  const few = is3D(column) || isList ? usual : FEW_KEYS.quickScan;
  if (!takesMany && Number.isFinite(expected) && expected > few * 8) return undefined;

  const most = Math.max(1, Math.floor(Math.min(rowsIn(side) * MOST_SHARE, takesMany ? Infinity : few)));
  const matching = esql`SELECT ${ROW_KEY} FROM (${pairsSql(chooser.transaction.catalog, table.relation, column, test.hint)}) WHERE ${test.sql}`;
  const found =
    alone && expected <= most ? expected : await probe(matching, Math.min(most, alone ? 0 : few), most, side, chooser);
  if (Array.isArray(found)) {
    const lookUp = {
      ...describe(candidate, 'keys'),
      rows: found.length,
      where: rowKeyTest(ROW_KEY, found, physicalTable(table.relation.record)),
    };
    return { lookUp, settled };
  }
  if (found > most) return undefined;
  const lookUp = alone
    ? {
        ...describe(candidate, 'alone'),
        from: esql`(${is3D(column) ? esql`SELECT DISTINCT * FROM (${matching})` : matching})`,
      }
    : { ...describe(candidate, 'join'), where: esql`${ROW_KEY} IN (${matching})` };
  return { lookUp: { ...lookUp, rows: found }, settled };
}

/** The keys when they are few. Otherwise the number of pairs, counted no further than one past `most`. */
async function probe(
  matching: EngineSql,
  few: number,
  most: number,
  side: ValueIndexState,
  { transaction }: Chooser,
): Promise<bigint[] | number> {
  const counts = counted.get(side) ?? new Map<string, number>();
  const name = esql`${matching} LIMIT ${most + 1}`;
  const known = counts.get(name.text);
  if (known !== undefined && known > few) return known;

  const first = few > 0 && (await transaction.rows(esql`${matching} LIMIT ${few + 1}`, [T.int8]));
  if (first && first.length <= few) return [...new Set(first.map(([key]) => key as bigint))];
  const count =
    few === most ? most + 1 : Number((await transaction.rows(esql`SELECT count(*) FROM (${name})`, [T.int8]))[0][0]);
  if (counts.size === COUNTS_KEPT) counts.clear();
  counted.set(side, counts.set(name.text, count));
  return count;
}

function describe({ column, filters }: Candidate, way: IndexLookUp['way']): IndexLookUp {
  return { way, column: column.name, conditions: filters.map(({ condition }) => condition) };
}
