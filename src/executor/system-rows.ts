import type { Listing } from '../catalog/system-relation.js';
import type { Stage } from '../didgets/change-set.js';
import { isFew } from '../didgets/transactions/inline-stage.js';
import { esql } from '../engine/engine-sql.js';
import { narrowSystemRows } from '../planner/rewrite/narrow-system-rows.js';
import type { Query, StageSource, SystemSource } from '../planner/tree/query.js';
import { nested, type Field } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import { statementEmitter } from './statement-emitter.js';
import type { StatementContext } from './statement.js';

/** Up to here rows are worth staging for one statement. More are staged whole, and kept for the next. */
const FEW_ROWS = 200;

function stageListing(
  key: string,
  listing: Listing,
  kept: readonly number[] | undefined,
  positions: readonly number[],
  fields: readonly Field[],
  { env }: StatementContext,
): Promise<Stage> {
  const { length, version } = listing;
  const isWorthIt = kept && (version === undefined || kept.length <= Math.min(FEW_ROWS, length / 2));
  const chosen = isWorthIt ? kept : undefined;
  const rows = (): Row[][] => {
    const readers = positions.map((position) => listing.reader(position));
    return [
      Array.from({ length: chosen?.length ?? length }, (_, at) => readers.map((read) => read(chosen?.[at] ?? at))),
    ];
  };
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

/** Stages the rows and columns that a query needs of its system relations. `read` holds the ids of the slots it reads. */
export async function loadSystemRelations(
  query: Query,
  sources: readonly SystemSource[],
  read: ReadonlySet<number>,
  context: StatementContext,
): Promise<Map<SystemSource, StageSource>> {
  const loaded = new Map<SystemSource, StageSource>();
  if (sources.length === 0) return loaded;
  const positionsOf = ({ columns }: SystemSource): number[] => {
    const used = columns.flatMap(({ id }, position) => (read.has(id) ? [position] : []));
    return used.length > 0 ? used : [0];
  };
  const listings = new Map<SystemSource, Listing>();
  for (const source of sources) listings.set(source, await source.relation.list(context.env, positionsOf(source)));
  const complete = new Map([...listings].filter(([{ relation }]) => !relation.scan));
  const kept = narrowSystemRows(query, complete, context.parameters);
  for (const [source, listing] of listings) {
    const positions = positionsOf(source);
    const columns = positions.map((position) => source.columns[position]);
    const fields = columns.map(({ type }, i) => ({ name: `s${i}`, type: nested(type) }));
    const listed = await stageListing(
      `${source.relation.oid} ${positions.join()}`,
      listing,
      kept.get(source),
      positions,
      fields,
      context,
    );
    loaded.set(source, {
      kind: 'stage',
      alias: source.alias,
      columns,
      stage: withScan(source, listed, positions, context),
    });
  }
  return loaded;
}
