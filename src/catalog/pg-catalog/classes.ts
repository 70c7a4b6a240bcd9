import type { Catalog, Relation } from '../../didgets/catalog.js';
import { partitionsOf } from '../../didgets/partitions.js';
import { isPartitioned } from '../../didgets/partitions.js';
import { BOOTSTRAP_ROLE, type Didget, type TableDidget } from '../../didgets/records.js';
import { T } from '../../types/builtin-types.js';
import { aclItems } from '../acl.js';
import { contentsOf, optionList } from '../contents.js';
import type { Environment } from '../environment.js';
import { ACCESS_METHODS, systemSchemaOid } from '../fixed-oids.js';
import { nodeTree } from '../planner-services.js';
import { hasTriggers, isTemporary, relkindOf } from '../relation-kinds.js';
import { rowCounts } from '../row-counts.js';
import { fromRecords, type NamedRow, type RowSources } from '../row-source.js';
import { PAGE_SIZE, rowWidth } from '../sizes.js';
import { allSystemRelations } from '../system-relations.js';
import { systemRowTypeOid } from '../system-row-types.js';
import { SEQUENCE_COLUMNS } from './attributes.js';
import { compositeClassRows } from './types.js';

const ESTIMATES = ['reltuples', 'relpages'];

function persistenceOf(catalog: Catalog, record: Didget): string {
  if (isTemporary(catalog, record)) return 't';
  const table = record.type === 'index' ? catalog.get(record.table) : record;
  return table?.type === 'table' && table.unlogged ? 'u' : 'p';
}

function replicaIdentityOf({ replicaIdentity }: TableDidget): string {
  return typeof replicaIdentity === 'number' ? 'i' : (replicaIdentity ?? 'default')[0];
}

function common(catalog: Catalog, record: Didget): NamedRow {
  return {
    oid: record.id,
    xmin: record.version,
    relname: record.name,
    relnamespace: record.parent,
    relowner: record.owner,
    relfilenode: record.type === 'view' ? 0 : record.id,
    relpersistence: persistenceOf(catalog, record),
    relispopulated: true,
    relreplident: 'n',
    relacl: aclItems(catalog, record.grants),
  };
}

function relationRow(catalog: Catalog, relation: Relation): NamedRow {
  const { record } = relation;
  const definition = catalog.require(record.definition, 'schema');
  const stored = record.type === 'table';
  return Object.assign(common(catalog, record), {
    xmin: Math.max(record.version ?? 0, definition.version ?? 0),
    reltype: record.rowType,
    relam: stored && !record.partitionBy ? ACCESS_METHODS.heap : 0,
    relhassubclass: partitionsOf(relation, catalog).length > 0,
    relispartition: stored && record.partitionOf !== undefined,
    relpartbound: stored && record.partitionOf ? nodeTree([{ sql: '', boundOf: record.id }]) : null,
    relkind: relkindOf(relation),
    relnatts: definition.lastColumn,
    relchecks: relation.constraints.filter(({ kind }) => kind === 'check').length,
    relhasindex: relation.indexes.length > 0,
    relhasrules: 'query' in record && record.query !== undefined,
    relhastriggers: () => hasTriggers(catalog, relation),
    relispopulated: !(stored && record.unpopulated),
    relrowsecurity: stored && record.rowSecurity,
    relforcerowsecurity: stored && record.forceRowSecurity,
    relreplident: stored ? replicaIdentityOf(record) : 'n',
    reloptions: record.subtype === 'connector' ? null : optionList(record.options),
  });
}

async function classRows(env: Environment, wanted: ReadonlySet<string>): Promise<NamedRow[]> {
  const { catalog } = env;
  const { relations, indexes, sequences } = contentsOf(env);
  const counts = ESTIMATES.some((name) => wanted.has(name)) ? await rowCounts(env) : undefined;
  const estimates = (table: number, id: number): NamedRow => ({
    reltuples: Math.fround(counts?.get(table) ?? -1),
    relpages: counts && Math.ceil(((counts.get(table) ?? 0) * rowWidth(catalog, id)) / PAGE_SIZE),
  });
  return [
    ...relations.map((relation) => Object.assign(relationRow(catalog, relation), estimates(relation.id, relation.id))),
    ...indexes.map((index) =>
      Object.assign(common(catalog, index), estimates(index.table, index.id), {
        relowner: catalog.get(index.table)?.owner,
        relam: ACCESS_METHODS[index.method],
        relkind: isPartitioned(catalog.relation(index.table)!) ? 'I' : 'i',
        relispartition: index.partitionOf !== undefined,
        relhassubclass: partitionsOf(catalog.relation(index.table)!, catalog).length > 0,
        reloptions: optionList(index.options),
        relnatts: index.keys.length + (index.include?.length ?? 0),
      }),
    ),
    ...compositeClassRows(env),
    ...sequences.map((sequence) => ({
      ...common(catalog, sequence),
      relkind: 'S',
      relnatts: SEQUENCE_COLUMNS.length,
      relpages: 1,
      reltuples: 1,
    })),
    ...allSystemRelations().map(({ oid, name, schema, kind, columns }) => ({
      oid,
      relname: name,
      reltype: systemRowTypeOid({ oid }),
      relnamespace: systemSchemaOid(schema),
      relowner: BOOTSTRAP_ROLE,
      relam: kind === 'table' ? ACCESS_METHODS.heap : 0,
      reltuples: -1,
      relpersistence: 'p',
      relkind: kind === 'table' ? 'r' : 'v',
      relnatts: columns.length,
      relispopulated: true,
      relreplident: 'n',
    })),
  ];
}

export const CLASS_SOURCES: RowSources = {
  pg_class: { ...fromRecords(classRows), liveColumns: ESTIMATES },

  pg_sequence: fromRecords((env) =>
    contentsOf(env).sequences.map((sequence) => ({
      xmin: sequence.version,
      seqrelid: sequence.id,
      seqtypid: T[sequence.subtype].oid,
      seqstart: BigInt(sequence.start),
      seqincrement: BigInt(sequence.increment),
      seqmax: BigInt(sequence.max),
      seqmin: BigInt(sequence.min),
      seqcache: BigInt(sequence.cache),
      seqcycle: sequence.cycle,
    })),
  ),

  /** Postgres holds a view's query as a rule. Ours takes its OID from the view's Schema Didget. */
  pg_rewrite: fromRecords((env) =>
    contentsOf(env)
      .relations.filter((relation) => 'vm'.includes(relkindOf(relation)))
      .map(({ record }) => ({
        oid: record.definition,
        xmin: record.version,
        rulename: '_RETURN',
        ev_class: record.id,
        ev_type: '1',
        ev_enabled: 'O',
        is_instead: true,
        ev_qual: '<>',
        ev_action: '<>',
      })),
  ),
};
