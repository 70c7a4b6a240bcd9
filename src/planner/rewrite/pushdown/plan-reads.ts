/**
 * Decides what runs on the sources. For each query, from the outside in, it tries: the whole query; its joins,
 * filters and aggregates; its joins and filters; and last a scan of each table with the filters that it can take.
 */

import { PostgresConnection } from '../../../connectors/postgres/postgres-connection.js';
import { readColumn, type RemoteRead } from '../../../connectors/remote-read.js';
import { allOf, conjuncts, reference, select } from '../../tree/build.js';
import type { Expression, Slot } from '../../tree/expression.js';
import type { ForeignSource, Query, Select, Source, StageSource } from '../../tree/query.js';
import { freshSlot, slotsReadByQuery } from '../../tree/slots.js';
import { leafSources, mapQuery, transformer, type Mapper } from '../../tree/traverse.js';
import { acceptedPart, conditionsBySource, conditionsInside, conditionsOnResult, readsAny } from './filters.js';
import { constantFolder } from './fold-constants.js';
import { foreignSources } from './foreign-sources.js';
import { keyFilters, type KeyFilter } from './key-filters.js';
import { MysqlShipper } from './mysql-shipper.js';
import { PostgresShipper } from './postgres-shipper.js';
import type { PushdownContext } from './pushdown-context.js';
import type { RemoteQuery, Shipper } from './shipper.js';
import { requireSourceColumn, type RemoteTable, type SourceSet } from './source-set.js';
import { scanOf, splitGroups, splitRows, whereOf, withTop } from './split-select.js';

const GUESS = { rows: 100_000, filtered: 0.1 };

/** Staged rows, and the part of a query whose place they take. */
export interface Replacement {
  readonly name: string;
  readonly replaces: ForeignSource | Query;
  /** One for each column of the stage. */
  readonly slots: readonly Slot[];
  /** What is left of the replaced query, to be run over the stage. Absent when nothing is. */
  readonly local?: Select;
}

export interface PlannedRead extends RemoteRead, Replacement, Pick<RemoteQuery, 'details'> {
  readonly server: string;
  /** The rows of its largest table, and a guess at the rows that it gives. */
  readonly tableRows: number;
  readonly rows: number;
  readonly keyFilters: readonly KeyFilter[];
  /** The same read under a further condition, if the source can apply it. */
  narrowed(condition: Expression): Promise<RemoteQuery | undefined>;
}

/** The foreign tables of a query that are all on one connection. */
interface Site {
  readonly tables: readonly RemoteTable[];
  readonly shipper: Shipper;
}

export async function planReads(query: Query, sources: SourceSet, context: PushdownContext): Promise<PlannedRead[]> {
  // Every table is held before any is planned for, since holding one may renew the snapshot.
  for (const { relation, role } of foreignSources(query)) await sources.table(relation, role);
  const planner = new ReadPlanner(query, sources, context);
  await planner.visit(query, [], []);
  return planner.reads;
}

/** Puts each stage in the place of what it replaces. */
export function withStages(query: Query, stages: ReadonlyMap<Replacement, StageSource['stage']>): Query {
  const staged = new Map<ForeignSource | Query, { source: StageSource; local?: Select }>();
  for (const [{ replaces, slots, name, local }, stage] of stages) {
    staged.set(replaces, { source: { kind: 'stage', alias: name, columns: slots, stage }, local });
  }
  const mapper: Mapper = transformer({
    source: (source) => (source.kind === 'foreign' ? staged.get(source)?.source : undefined),
    query: (node) => {
      const { source, local } = staged.get(node) ?? {};
      if (!source) return undefined;
      if (local) return mapQuery({ ...local, from: [source] }, mapper);
      return select(
        node.columns.map((slot, at) => ({ slot, expression: reference(source.columns[at]) })),
        { from: [source] },
      );
    },
  });
  return mapper.query(query);
}

export function slotsLike(columns: readonly Slot[]): Slot[] {
  return columns.map(({ name, type }) => ({ ...freshSlot(type), name }));
}

function slotsOf(from: readonly Source[]): Slot[] {
  return from.flatMap(leafSources).flatMap(({ columns }) => columns);
}

/** What messages call a result column: the foreign table's column that it comes from, if it is one. */
function originName(query: Query, position: number): string {
  const expression = query.kind === 'select' ? query.targets[position].expression : undefined;
  if (query.kind !== 'select' || expression?.kind !== 'column') return query.columns[position].name;
  for (const leaf of query.from.flatMap(leafSources)) {
    const at = leaf.columns.findIndex(({ id }) => id === expression.slot.id);
    if (at >= 0 && leaf.kind === 'foreign') return leaf.relation.columns[at].name;
    if (at >= 0 && 'query' in leaf) return originName(leaf.query, at);
  }
  return expression.slot.name;
}

class ReadPlanner {
  readonly reads: PlannedRead[] = [];
  private readonly fold: Mapper;

  constructor(
    private readonly root: Query,
    private readonly sources: SourceSet,
    private readonly context: PushdownContext,
  ) {
    this.fold = constantFolder(context);
  }

  /** `wanted` are conditions on the query's columns that its rows will have to meet. `outer` are the queries around it. */
  async visit(query: Query, wanted: readonly Expression[], outer: readonly Query[]): Promise<void> {
    if (foreignSources(query).length === 0) return;
    const enclosing = [query, ...outer];
    const inherited = query.kind === 'select' ? conditionsInside(query, wanted) : [];
    if (await this.sendWhole(query, inherited, outer)) return;
    const local = query.kind === 'select' ? await this.sendPart(query, inherited, outer) : undefined;

    const passedOn = new Map<Query, Expression[]>();
    if (query.kind === 'select' && !local) {
      for (const [source, conditions] of conditionsBySource(query, inherited)) {
        if (source.kind === 'foreign') await this.scan(source, conditions, enclosing);
        else if ('query' in source)
          passedOn.set(source.query, conditionsOnResult(source.query, source.columns, conditions));
      }
    } else if (query.kind === 'setOperation' && query.operation === 'union' && !query.limit && !query.offset) {
      for (const side of [query.left, query.right]) passedOn.set(side, conditionsOnResult(side, query.columns, wanted));
    }
    const children: Query[] = [];
    mapQuery(local ?? query, transformer({ query: (child) => (children.push(child), child) }));
    for (const child of children) await this.visit(child, passedOn.get(child) ?? [], enclosing);
  }

  private async siteOf(query: Query): Promise<Site | undefined> {
    const tables = new Map<number, RemoteTable>();
    for (const { relation, role } of foreignSources(query)) {
      const table = await this.sources.table(relation, role);
      if ([...tables.values()].some((other) => other.connection !== table.connection)) return undefined;
      tables.set(relation.id, table);
    }
    if (tables.size === 0) return undefined;
    const [{ connection, shipper: own }] = tables.values();
    if (own) return { tables: [...tables.values()], shipper: own() };
    const { env } = this.context;
    const shipper =
      connection instanceof PostgresConnection
        ? new PostgresShipper(connection, tables, env)
        : new MysqlShipper(tables, env);
    return { tables: [...tables.values()], shipper };
  }

  /** The part of each condition that the source can apply to the rows of `from`, beside the `given` conditions. */
  private async sendable(
    conditions: readonly Expression[],
    from: readonly Source[],
    given: readonly Expression[],
  ): Promise<(Expression | undefined)[]> {
    const under = (condition: Expression): Query => ({
      ...scanOf(from, []).remote,
      where: allOf([...given, condition]),
    });
    const parts = [];
    for (const condition of conditions) {
      // A subquery of the condition may read further tables, of this source or of another.
      const whole = await this.siteOf(under(condition));
      parts.push(whole && acceptedPart(condition, (part) => whole.shipper.accepts(this.fold.query(under(part)))));
    }
    return parts;
  }

  private async sendWhole(query: Query, inherited: readonly Expression[], outer: readonly Query[]): Promise<boolean> {
    if (query.columns.length === 0) return false;
    return this.send(query, { replaces: query, slots: slotsLike(query.columns) }, inherited, outer);
  }

  /** Gives what is left to do here, when the source takes the query's whole FROM clause. */
  private async sendPart(
    query: Select,
    inherited: readonly Expression[],
    outer: readonly Query[],
  ): Promise<Select | undefined> {
    const { from } = query;
    if (!(await this.siteOf(scanOf(from, []).remote))) return undefined;
    const groups = splitGroups(query);
    if (groups && (await this.send(groups.remote, { ...groups, replaces: query }, inherited, outer)))
      return groups.local;

    const conditions = conjuncts(query.where);
    // The conditions that join the tables come first, since a source may refuse the tables without them.
    const leaves = from.flatMap(leafSources);
    const joining = conditions.filter(
      (condition) => leaves.filter(({ columns }) => readsAny(condition, columns)).length > 1,
    );
    const others = conditions.filter((condition) => !joining.includes(condition));
    const parts = await this.sendable(others, from, joining);
    const kept = others.filter((condition, at) => parts[at] !== condition);
    // A product is larger than its factors.
    if (from.length > 1 && joining.length < from.length - 1) return undefined;
    const rows = splitRows(query, [...joining, ...parts.filter((part) => part !== undefined)], kept);
    const replacement = { ...rows, replaces: query };
    const top = withTop(rows, this.fold);
    const sent =
      (top && (await this.send(top, replacement, [], outer))) ||
      (await this.send(rows.remote, replacement, inherited, outer, kept));
    return sent ? rows.local : undefined;
  }

  private async scan(
    source: ForeignSource,
    conditions: readonly Expression[],
    enclosing: readonly Query[],
  ): Promise<void> {
    const used = slotsReadByQuery(this.root);
    const { remote, slots } = scanOf(
      [source],
      source.columns.filter(({ id }) => used.has(id)),
    );
    if (await this.send(remote, { replaces: source, slots }, conditions, enclosing)) return;
    // What is left is a column that the source lacks, or one that it cannot compute on and must give as it is.
    const table = await this.sources.table(source.relation, source.role);
    const site = (await this.siteOf(remote))!;
    const columns = slots.map((slot) =>
      requireSourceColumn(table, source.relation.columns[source.columns.indexOf(slot)]),
    );
    const items = columns.map((column, at) => table.connection.columnSql(column, slots[at].type));
    const statements = [`SELECT ${items.join(', ')} FROM ${table.from} AS t`];
    this.add(site, remote, { statements, columns }, { replaces: source, slots }, []);
  }

  /**
   * Plans `query` as one read if its source can run it. The source may apply the `optional` conditions on its FROM
   * items. Those that it cannot, and the `keyed` ones, may give it keys. All are applied here in any case.
   */
  private async send(
    query: Query,
    replacement: Omit<Replacement, 'name'>,
    optional: readonly Expression[],
    outer: readonly Query[],
    keyed: readonly Expression[] = [],
  ): Promise<boolean> {
    const site = await this.siteOf(query);
    if (!site) return false;
    const sortedAgain = replacement.local !== undefined;
    const attempts: Query[] = [query];
    let filters: KeyFilter[] = [];
    if (query.kind === 'select' && optional.length + keyed.length > 0) {
      const own = optional.filter((condition) => foreignSources(select([], { where: condition })).length === 0);
      const parts = await this.sendable(own, query.from, conjuncts(query.where));
      const sent = parts.filter((part) => part !== undefined);
      if (sent.length > 0) attempts.unshift({ ...query, where: allOf([...conjuncts(query.where), ...sent]) });
      // The order of a result would not survive being read in batches.
      if (query.orderBy.length === 0)
        filters = keyFilters(
          [...keyed, ...optional.filter((condition) => !sent.includes(condition))],
          slotsOf(query.from),
          outer,
        );
    }
    for (const attempt of attempts) {
      const folded = this.fold.query(attempt);
      const remote = await site.shipper.prepare(folded, sortedAgain);
      if (!remote) continue;
      this.add(site, folded, remote, replacement, filters);
      return true;
    }
    return false;
  }

  private add(
    { tables, shipper }: Site,
    query: Query,
    { statements, columns, timeZone, details }: RemoteQuery,
    { replaces, slots, local }: Omit<Replacement, 'name'>,
    filters: readonly KeyFilter[],
  ): void {
    const [{ connection, connector, relation }] = tables;
    const conditions = query.kind === 'select' ? conjuncts(query.where) : [];
    const tableRows = Math.max(...tables.map(({ estimatedRows }) => estimatedRows ?? GUESS.rows));
    this.reads.push({
      ...{ connection, server: connector.name, name: tables.length === 1 ? relation.name : connector.name },
      ...{ sql: statements, timeZone, details, replaces, slots, local, tableRows, keyFilters: filters },
      columns: query.columns.map((slot, at) => readColumn(originName(query, at), columns[at], slot.type)),
      rows: query.limit ? 0 : tableRows * GUESS.filtered ** conditions.length,
      narrowed: (condition) =>
        shipper.prepare({ ...(query as Select), where: whereOf([...conditions, this.fold.expression(condition)]) }),
    });
  }
}
