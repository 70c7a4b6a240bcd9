import type { Listing } from '../catalog/system-relation.js';
import type { Stage } from '../didgets/change-set.js';
import { isFew } from '../didgets/transactions/inline-stage.js';
import { esql } from '../engine/engine-sql.js';
import { interpret, type FewRows } from '../planner/catalog-interpreter/index.js';
import { narrowSystemRows } from '../planner/rewrite/narrow-system-rows.js';
import type { Query, StageSource, SystemSource } from '../planner/tree/query.js';
import { nested, type Field } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import { statementEmitter } from './statement-emitter.js';
import type { StatementContext } from './statement.js';

/** Up to here rows are worth staging for one statement. More are staged whole, and kept for the next. */
const FEW_ROWS = 200;

/** All the rows, or the `chosen` ones. */
function readRows(listing: Listing, chosen: readonly number[] | undefined, positions: readonly number[]): Row[] {
  const readers = positions.map((position) => listing.reader(position));
  const length = chosen?.length ?? listing.length;
  return Array.from({ length }, (_, at) => readers.map((read) => read(chosen?.[at] ?? at)));
}

function stageListing(
  { source, listing, kept, positions }: NeededRows,
  fields: readonly Field[],
  { env }: StatementContext,
): Promise<Stage> {
  const key = `${source.relation.oid} ${positions.join()}`;
  const { length, version } = listing;
  const isWorthIt = kept && (version === undefined || kept.length <= Math.min(FEW_ROWS, length / 2));
  const chosen = isWorthIt ? kept : undefined;
  const rows = (): Row[][] => [readRows(listing, chosen, positions)];
  if (version === undefined || isFew(chosen?.length ?? length, fields)) return env.transaction.load(fields, rows);
  return env.transaction.load(
    fields,
    rows,
    chosen ? { key: `${key} some`, version: `${version} ${chosen.join()}` } : { key, version },
  );
}

function withScan(source: SystemSource, listed: Stage, positions: readonly number[], context: StatementContext): Stage {
  const { relation } = source;
  if (!relation.scan) return listed;
  const { columns } = listed;
  const emitter = statementEmitter(context);
  const items = positions.map((position, at) => `"${relation.columns[position].name}" AS ${columns[at].name}`);
  const scan = esql`SELECT ${items.join(', ')} FROM (${relation.scan(context.env, (operand, to) => emitter.cast(operand, to, true))})`;
  return {
    sql: relation.hasRows ? esql`(SELECT * FROM ${listed.sql} UNION ALL ${scan})` : esql`(${scan})`,
    columns,
    rowCount: Infinity,
  };
}

/** What a query needs of one system relation. */
export interface NeededRows {
  readonly source: SystemSource;
  readonly listing: Listing;
  readonly positions: readonly number[];
  /** The numbers of the rows that it has a use for. Absent when the listing does not have them all. */
  readonly kept: readonly number[] | undefined;
}

/** `read` holds the ids of the slots that the query reads. */
export async function listSystemRelations(
  query: Query,
  sources: readonly SystemSource[],
  read: ReadonlySet<number>,
  context: StatementContext,
): Promise<NeededRows[]> {
  if (sources.length === 0) return [];
  const positionsOf = ({ columns }: SystemSource): number[] => {
    const used = columns.flatMap(({ id }, position) => (read.has(id) ? [position] : []));
    return used.length > 0 ? used : [0];
  };
  const listings = new Map<SystemSource, Listing>();
  for (const source of sources) listings.set(source, await source.relation.list(context.env, positionsOf(source)));
  const complete = new Map([...listings].filter(([{ relation }]) => !relation.scan));
  const kept = narrowSystemRows(query, complete, context.parameters);
  return [...listings].map(([source, listing]) => ({
    source,
    listing,
    positions: positionsOf(source),
    kept: kept.get(source),
  }));
}

/** The query's rows, if it reads so few that it needs no engine. */
export function fewCatalogRows(
  query: Query,
  needed: readonly NeededRows[],
  { env, parameters }: StatementContext,
): Row[] | undefined {
  // A transaction that keeps its snapshot takes it at its first query, whatever that reads.
  if (needed.length === 0 || env.transaction.isolation !== 'read committed') return undefined;
  const relations = new Map<SystemSource, FewRows>();
  for (const { source, listing, positions, kept } of needed) {
    if (!kept || kept.length > FEW_ROWS) continue;
    let rows: Row[] | undefined;
    const columns = positions.map((position) => source.columns[position]);
    relations.set(source, { columns, rows: () => (rows ??= readRows(listing, kept, positions)) });
  }
  return interpret(query, relations, env, parameters);
}

export async function stageSystemRelation(needed: NeededRows, context: StatementContext): Promise<StageSource> {
  const { source, positions } = needed;
  const columns = positions.map((position) => source.columns[position]);
  const fields = columns.map(({ type }, i) => ({ name: `s${i}`, type: nested(type) }));
  const listed = await stageListing(needed, fields, context);
  return { kind: 'stage', alias: source.alias, columns, stage: withScan(source, listed, positions, context) };
}
