import { PostgresConnection } from '../../../connectors/postgres/postgres-connection.js';
import { readColumn, type RemoteRead } from '../../../connectors/remote-read.js';
import type { Stage } from '../../../didgets/change-set.js';
import { T } from '../../../types/builtin-types.js';
import { allOf, conjuncts, constant, reference, select } from '../../tree/build.js';
import type { Expression, Ordering, Slot } from '../../tree/expression.js';
import type { ForeignSource, Query, Select, StageSource } from '../../tree/query.js';
import { slotsReadByQuery } from '../../tree/slots.js';
import { mapQuery, transformer, type Mapper } from '../../tree/traverse.js';
import { filtersBySource, filtersInside, keepsRows } from './filters.js';
import { constantFolder } from './fold-constants.js';
import { foreignSources } from './foreign-sources.js';
import { mysqlCountSql, mysqlScanSql } from './mysql-scan.js';
import { PostgresShipper, type RemoteQuery } from './postgres-shipper.js';
import type { PushdownContext } from './pushdown-context.js';
import { requireSourceColumn, type RemoteTable, type SourceSet } from './source-set.js';

const MAX_LIMIT = 2n ** 63n - 1n;

/** A read that takes the place of a foreign source or of a whole query. */
export interface PlannedRead extends RemoteRead {
  readonly server: string;
  readonly replaces: ForeignSource | Query;
  /** One for each column. */
  readonly slots: readonly Slot[];
}

/** What a source may do for one foreign table. The filters, order and limit are applied again here. */
export interface Scan {
  readonly source: ForeignSource;
  readonly table: RemoteTable;
  readonly slots: readonly Slot[];
  readonly filters: readonly Expression[];
  /** Only for a source that can apply all of the filters and all of the order. */
  readonly top?: { readonly order: readonly Ordering[]; readonly count: bigint };
}

/** Decides what runs on the sources: whole queries where one Postgres can answer them, else a scan for each table. */
export async function planReads(query: Query, sources: SourceSet, context: PushdownContext): Promise<PlannedRead[]> {
  const planner = new ReadPlanner(slotsReadByQuery(query), sources, context);
  await planner.visit(query, []);
  return planner.reads;
}

export function withStages(
  query: Query,
  stages: ReadonlyMap<Pick<PlannedRead, 'replaces' | 'slots' | 'name'>, Stage>,
): Query {
  const staged = new Map<ForeignSource | Query, StageSource>();
  for (const [{ replaces, slots, name }, stage] of stages) {
    staged.set(replaces, { kind: 'stage', alias: name, columns: slots, stage });
  }
  return transformer({
    source: (source) => (source.kind === 'foreign' ? staged.get(source) : undefined),
    query: (node) => {
      const source = staged.get(node);
      const targets =
        source && node.columns.map((slot, index) => ({ slot, expression: reference(source.columns[index]) }));
      return targets && select(targets, { from: [source] });
    },
  }).query(query);
}

/** A slot that no other part of the statement can have, as the binder's ids are not negative. */
function shadow(slot: Slot): Slot {
  return { ...slot, id: -1 - slot.id };
}

class ReadPlanner {
  readonly reads: PlannedRead[] = [];
  private readonly fold: Mapper;

  constructor(
    private readonly used: ReadonlySet<number>,
    private readonly sources: SourceSet,
    private readonly context: PushdownContext,
  ) {
    this.fold = constantFolder(context);
  }

  /** `inherited` are conditions from outside that the query's rows will have to meet. */
  async visit(query: Query, inherited: readonly Expression[]): Promise<void> {
    if (foreignSources(query).length === 0 || (await this.sendWhole(query, inherited))) return;
    const passedOn = new Map<Query, Expression[]>();
    if (query.kind === 'select') {
      for (const [source, filters] of filtersBySource(query, inherited)) {
        if (source.kind === 'foreign') await this.scan(source, filters, query);
        else if ('query' in source) passedOn.set(source.query, filtersInside(source, filters));
      }
    }
    const children: Query[] = [];
    mapQuery(query, transformer({ query: (child) => (children.push(child), child) }));
    for (const child of children) await this.visit(child, passedOn.get(child) ?? []);
  }

  private async sendWhole(query: Query, inherited: readonly Expression[]): Promise<boolean> {
    const tables = new Map<number, RemoteTable>();
    for (const { relation, role } of foreignSources(query)) {
      const table = await this.sources.table(relation, role);
      if ([...tables.values()].some((other) => other.connection !== table.connection)) return false;
      tables.set(relation.id, table);
    }
    const [{ connection, connector, relation }] = tables.values();
    const sent =
      connection instanceof PostgresConnection
        ? await this.postgresQuery(query, inherited, await PostgresShipper.open(connection, tables, this.context.env))
        : this.mysqlQuery(query, tables.get(relation.id)!);
    if (!sent) return false;
    this.reads.push({
      connection,
      server: connector.name,
      name: tables.size === 1 ? relation.name : connector.name,
      sql: sent.sql,
      columns: query.columns.map((slot, index) => readColumn(slot.name, sent.columns[index], slot.type)),
      replaces: query,
      slots: query.columns.map(shadow),
    });
    return true;
  }

  private async postgresQuery(
    query: Query,
    inherited: readonly Expression[],
    shipper: PostgresShipper,
  ): Promise<RemoteQuery | undefined> {
    if (query.columns.length === 0) return undefined;
    const narrowed = query.kind === 'select' &&
      inherited.length > 0 && { ...query, where: allOf([...conjuncts(query.where), ...inherited]) };
    return (narrowed && (await shipper.prepare(this.fold.query(narrowed)))) || shipper.prepare(this.fold.query(query));
  }

  private mysqlQuery(query: Query, table: RemoteTable): RemoteQuery | undefined {
    const sql = mysqlCountSql(this.fold.query(query), table);
    return sql === undefined ? undefined : { sql, columns: [{ name: 'count', declared: 'bigint', type: T.int8 }] };
  }

  private async scan(source: ForeignSource, conditions: readonly Expression[], query: Select): Promise<void> {
    const table = await this.sources.table(source.relation, source.role);
    const { connection, connector, relation } = table;
    const slots = source.columns.filter((slot) => this.used.has(slot.id));
    const filters = conditions.map((condition) => this.fold.expression(condition));
    const alone =
      query.from.length === 1 && query.from[0] === source && filters.length === conjuncts(query.where).length;
    const scan: Scan = { source, table, slots, filters, top: alone ? this.top(query) : undefined };
    const columns = slots.map((slot) => {
      const column = relation.columns[source.columns.indexOf(slot)];
      return readColumn(column.name, requireSourceColumn(table, column), slot.type);
    });
    const sql =
      connection instanceof PostgresConnection
        ? await (
            await PostgresShipper.open(connection, new Map([[relation.id, table]]), this.context.env)
          ).scanSql(scan)
        : mysqlScanSql(scan);
    const read = { connection, server: connector.name, name: relation.name, sql, replaces: source };
    if (slots.length > 0) return void this.reads.push({ ...read, columns, slots });
    // Only the number of rows matters. Each scan then selects 1.
    const one = { id: source.columns[0]?.id ?? Number.MAX_SAFE_INTEGER - this.reads.length, name: 'one', type: T.text };
    const column = readColumn(one.name, { name: one.name, declared: 'text', type: T.text }, T.text);
    this.reads.push({ ...read, columns: [column], slots: [one] });
  }

  private top(query: Select): Scan['top'] {
    if (!query.limit || query.withTies || !keepsRows(query)) return undefined;
    const [limit, offset] = [query.limit, query.offset ?? constant(0n, T.int8)].map((count) => {
      const folded = this.fold.expression(count);
      return folded.kind === 'constant' && typeof folded.value === 'bigint' ? folded.value : -1n;
    });
    if (limit < 0n || offset < 0n || limit + offset > MAX_LIMIT) return undefined;
    const order = query.orderBy.map((key) => {
      const { expression } = query.targets.find((target) => target.slot.id === key.slot.id)!;
      return { ...key, expression: this.fold.expression(expression) };
    });
    return { order, count: limit + offset };
  }
}
