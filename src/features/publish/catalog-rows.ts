/** What `pg_catalog` tells of publications, slots and senders. */
import { expressionOf } from '../../catalog/definitions.js';
import type { Environment } from '../../catalog/environment.js';
import { nodeTree } from '../../catalog/planner-services.js';
import { forRole, fromRecords, live, type NamedRow, type RowSources } from '../../catalog/row-source.js';
import { isTable } from '../../didgets/catalog.js';
import type { DurableLog, Slot } from '../../didgets/durable-log/index.js';
import { hasRole, PREDEFINED_ROLES } from '../../didgets/privileges.js';
import {
  membersOf,
  type PublishedDidget,
  publishedTables,
  replicaIndex,
  type PublicationDidget,
} from '../../didgets/publications.js';
import type { StoredSql } from '../../didgets/records.js';
import { sessionFunction } from '../../functions/system/session-function.js';
import { podOf } from '../../session/sessions.js';
import { PgError } from '../../types/pg-error.js';
import type { Row } from '../../types/value.js';
import { lsnText } from './positions.js';
import { sendersOf, type Sender } from './sender.js';

function publicationsIn({ catalog, database }: Environment): PublicationDidget[] {
  return catalog.all('publication').filter(({ parent }) => parent === database.id);
}

const membersIn = (env: Environment): PublishedDidget[] =>
  publicationsIn(env).flatMap((publication) => membersOf(publication, env.catalog));

const treeOf = (filter: StoredSql | undefined, relation: number): string | null =>
  nodeTree(filter ? [{ sql: filter.sql, relation }] : []);

function slotRow(slot: Slot, log: DurableLog, { catalog }: Environment): NamedRow {
  const room = log.keepSize * 2 ** 20 - (log.end - slot.confirmed);
  const hasLimit = log.keepSize >= 0 && !slot.lost;
  const status = hasLimit && room < 0 ? 'unreserved' : 'reserved';
  return {
    slot_name: slot.name,
    plugin: slot.plugin,
    slot_type: 'logical',
    datoid: slot.database,
    database: catalog.get(slot.database)?.name,
    temporary: slot.temporary,
    active: slot.activePid !== undefined,
    active_pid: slot.activePid,
    restart_lsn: slot.lost ? null : lsnText(slot.confirmed),
    confirmed_flush_lsn: lsnText(slot.confirmed),
    wal_status: slot.lost ? 'lost' : status,
    safe_wal_size: hasLimit ? room : null,
    two_phase: false,
  };
}

function senderRow(sender: Sender, env: Environment): NamedRow {
  const { pid, role, applicationName, clientAddress, clientPort, backendStart } = sender.session.activity();
  const identity = { pid, usesysid: role, usename: env.catalog.get(role)?.name, application_name: applicationName };
  const mayInspect = [role, PREDEFINED_ROLES.pg_read_all_stats].some((id) => hasRole(env.catalog, env.user.id, id));
  if (!mayInspect) return identity;
  const [written, flushed, replayed] = sender.reported.map((position) => (position > 0 ? lsnText(position) : null));
  return {
    ...identity,
    client_addr: clientAddress,
    client_port: clientPort,
    backend_start: backendStart,
    state: sender.hasCaughtUp ? 'streaming' : 'catchup',
    sent_lsn: lsnText(sender.sent),
    write_lsn: written,
    flush_lsn: flushed,
    replay_lsn: replayed,
    sync_priority: 0,
    sync_state: 'async',
    reply_time: BigInt(sender.heardAt) * 1000n,
  };
}

export const PUBLISH_SOURCES: RowSources = {
  pg_publication: fromRecords((env) =>
    publicationsIn(env).map(({ id, version, name, owner, allTables, actions, viaRoot }) => ({
      ...{ oid: id, xmin: version, pubname: name, pubowner: owner, puballtables: allTables, pubviaroot: viaRoot },
      ...Object.fromEntries(actions.map((action) => [`pub${action}`, true])),
    })),
  ),
  pg_publication_rel: fromRecords((env) =>
    membersIn(env)
      .filter((member) => member.subtype === 'member table')
      .map(({ id, version, parent, table, filter, columns }) => ({
        ...{ oid: id, xmin: version, prpubid: parent, prrelid: table },
        prqual: treeOf(filter, table),
        prattrs: columns,
      })),
  ),
  pg_publication_namespace: fromRecords((env) =>
    membersIn(env)
      .filter((member) => member.subtype === 'member schema')
      .map(({ id, version, parent, schema }) => ({ oid: id, xmin: version, pnpubid: parent, pnnspid: schema })),
  ),
  pg_publication_tables: forRole((env) =>
    publicationsIn(env)
      .flatMap((publication) => publishedTables(publication, env.catalog))
      .map(({ publication, as, columns, filter }) => ({
        pubname: publication.name,
        schemaname: as.schema.name,
        tablename: as.name,
        attnames: as.columns.flatMap(({ number, name }) => ((columns?.includes(number) ?? true) ? name : [])),
        rowfilter: filter && expressionOf(env, as.id, filter),
      })),
  ),
  pg_replication_slots: live((env) => {
    const { durableLog } = podOf(env);
    return durableLog.slots.all.map((slot) => slotRow(slot, durableLog, env));
  }),
  pg_stat_replication: live((env) => [...sendersOf(podOf(env))].map((sender) => senderRow(sender, env))),
};

function tablesOfPublication(env: Environment, name: string): Row[] {
  const publication = env.catalog.find(env.database.id, name, 'publication');
  if (!publication) throw new PgError('undefined_object', `publication "${name}" does not exist`);
  return publishedTables(publication, env.catalog).map(({ as, columns, filter }) => [
    as.id,
    columns ?? null,
    treeOf(filter, as.id),
  ]);
}

export const publicationRoutines = [
  sessionFunction(
    'pg_get_publication_tables(pubname text) -> setof (relid oid, attrs int2vector, qual pg_node_tree)',
    tablesOfPublication,
  ),
  sessionFunction('pg_get_replica_identity_index(regclass) -> regclass', ({ catalog }, id: number) => {
    const relation = catalog.relation(id);
    return relation && isTable(relation) ? replicaIndex(relation)?.id : null;
  }),
];
