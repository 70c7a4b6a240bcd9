/** To pushdown, a table on a server is a foreign table with one more column: its row key. */

import type { RemoteStorage } from '../../../didgets/remote-storage.js';
import { leasesOf } from '../../../executor/foreign/load-foreign.js';
import type { StatementContext } from '../../../executor/statement.js';
import type { Shipper } from '../../../planner/rewrite/pushdown/shipper.js';
import { SourceSet, type ForeignTable, type RemoteTable } from '../../../planner/rewrite/pushdown/source-set.js';
import type { ForeignSource, LeafSource, Query, TableSource } from '../../../planner/tree/query.js';
import { transformer, type Mapper } from '../../../planner/tree/traverse.js';
import { T } from '../../../types/builtin-types.js';
import { RemoteWork } from '../commit/remote-work.js';
import { remoteTableSql, ROW_KEY_COLUMN } from '../remote-names.js';
import { resultColumn } from '../remote-types.js';
import { ServerLink } from '../server/server-link.js';

/** A pod keeps no count of such a table's rows. They are taken to be many, so that keys are sent and scans avoided. */
const ASSUMED_ROWS = 1_000_000;

interface StandIn {
  readonly storage: RemoteStorage;
  /** Its TABLESAMPLE clause. */
  readonly sample?: string;
}

const standIns = new WeakMap<ForeignTable, StandIn>();

export function standInOf(source: LeafSource): StandIn | undefined {
  return source.kind === 'foreign' ? standIns.get(source.relation) : undefined;
}

export function remoteSources(query: Query): TableSource[] {
  const found: TableSource[] = [];
  transformer({
    source: (node) => void (node.kind === 'table' && node.relation.record.storedOn && found.push(node)),
  }).query(query);
  return found;
}

/** `samples` has the clause of each source that has one. */
export function asForeignTables(query: Query, samples = new Map<TableSource, string>()): Query {
  const mapper: Mapper = transformer({
    source(node) {
      // The printer would give the table in place of the subquery that applies its policies.
      if (node.kind === 'subquery') return { ...node, written: undefined, query: mapper.query(node.query) };
      if (node.kind !== 'table' || !node.relation.record.storedOn) return undefined;
      return asForeignTable(node, samples.get(node));
    },
  });
  return mapper.query(query);
}

export function asForeignTable(
  { relation: table, alias, columns, rowKey }: TableSource,
  sample?: string,
): ForeignSource {
  const storage = table.record.storedOn!;
  const named = table.columns.map((column) => {
    const remote = storage.columns.find(({ number }) => number === column.number);
    return { ...column, options: { column_name: remote?.name ?? column.name } };
  });
  const relation: ForeignTable = {
    ...table,
    record: { ...table.record, type: 'view', subtype: 'connector', connector: storage.server },
    columns: [...named, { number: 0, name: 'ctid', type: T.int8, options: { column_name: ROW_KEY_COLUMN } }],
  };
  standIns.set(relation, { storage, sample });
  return { kind: 'foreign', alias, relation, columns: [...columns, rowKey], role: storage.role };
}

export function remoteColumnNames({ columns }: ForeignTable): string[] {
  return columns.map(({ options }) => options!.column_name);
}

/** A statement's foreign tables, and its tables on servers. The records describe those, so no server is asked to. */
export class ClusterSources extends SourceSet {
  private readonly links = new Map<RemoteStorage, ServerLink>();

  constructor(
    private readonly statement: StatementContext,
    private readonly shipperFor: (link: ServerLink) => Shipper,
  ) {
    super(statement, leasesOf(statement));
  }

  override async table(relation: ForeignTable, role: number): Promise<RemoteTable> {
    const storage = standIns.get(relation)?.storage;
    if (!storage) return super.table(relation, role);
    const { statement } = this;
    const link = this.links.get(storage) ?? (await RemoteWork.of(statement).link(storage, statement));
    this.links.set(storage, link);
    const names = remoteColumnNames(relation);
    return {
      relation,
      connector: statement.env.catalog.require(storage.server, 'connector'),
      connection: link.connection,
      target: storage,
      from: remoteTableSql(storage),
      described: relation.columns.map(({ type }, at) => resultColumn({ name: names[at], type })),
      stored: true,
      estimatedRows: ASSUMED_ROWS,
      shipper: () => this.shipperFor(link),
    };
  }
}
