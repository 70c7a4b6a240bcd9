/**
 * Moves a table's rows. Each move fills new storage that no committed record names, and the old storage goes only with
 * or after the pod's commit. Until then readers see the table where it was.
 */

import { currentTable } from '../../../commands/ddl/tables/edit.js';
import { connectToSource } from '../../../connectors/connect.js';
import { PostgresConnection } from '../../../connectors/postgres/postgres-connection.js';
import type { Table } from '../../../didgets/catalog.js';
import type { RemoteStorage } from '../../../didgets/remote-storage.js';
import type { RowStream } from '../../../engine/rows.js';
import { constraintCompiler } from '../../../executor/constraint-compiler.js';
import { stageQuery } from '../../../executor/run-query.js';
import { openQuery } from '../../../executor/run-query.js';
import type { StatementContext } from '../../../executor/statement.js';
import type { Query, TableSource } from '../../../planner/tree/query.js';
import { freshSlot } from '../../../planner/tree/slots.js';
import { T } from '../../../types/builtin-types.js';
import { quoteIdentifier, quoteLiteral } from '../../../types/identifiers.js';
import { unsupported } from '../../../types/pg-error.js';
import { dropSql } from '../commit/commit.js';
import { commitsTable } from '../commit/intents.js';
import { RemoteWork } from '../commit/remote-work.js';
import {
  laterColumnName,
  newTableName,
  remoteColumnSql,
  remoteTableSql,
  ROW_KEY_COLUMN,
  schemaFor,
} from '../remote-names.js';
import { remoteTypeSql } from '../remote-types.js';
import { openingSql } from '../server/place.js';
import { ServerLink } from '../server/server-link.js';
import { copyRows, selectSlots } from '../write/send-rows.js';
import { withAllColumns } from './columns.js';
import { hasForeignKeys } from './limits.js';
import type { WantedStorage } from './options.js';
import { remoteRulesOf } from './rules.js';

export async function moveToServer(
  table: Table,
  wanted: WantedStorage,
  mayHaveRows: boolean,
  context: StatementContext,
): Promise<void> {
  const { transaction } = context.env;
  const { link, storage } = await createOnServer(table, wanted, context.env.user.id, context);
  if (mayHaveRows) {
    const numbers = table.columns.map(({ number }) => number);
    await copyRows(
      link,
      remoteTableSql(storage),
      numbers.map((number) => remoteColumnSql(storage, number)),
      await allRows(table, context),
      context,
    );
  }
  // What the Manager has noted about the values, their indexes included, goes with the Tag Didgets.
  const tags = transaction.catalog.children(table.id).filter((record) => record.type === 'tag');
  await transaction.put({ ...table.record, storedOn: storage });
  await transaction.remove(...tags.map(({ id }) => id));
  if (tags.length > 0) await transaction.put(...tags);
}

/** To another distribution column or kind of storage. The rows do not leave the server. */
export async function redistribute(table: Table, wanted: WantedStorage, context: StatementContext): Promise<void> {
  const old = await withAllColumns(table, context);
  const { link, storage } = await createOnServer(table, wanted, old.role, context);
  const list = (of: RemoteStorage): string[] => table.columns.map(({ number }) => remoteColumnSql(of, number));
  const [from, to] = [old, storage].map((each) => list(each).join(', '));
  await link.execute(
    `INSERT INTO ${remoteTableSql(storage)} ${to && `(${to})`} SELECT ${from} FROM ${remoteTableSql(old)}`,
    context,
  );
  await context.env.transaction.put({ ...currentTable(table.id, context.env).record, storedOn: storage });
}

export async function bringBack(given: Table, context: StatementContext): Promise<void> {
  const { env } = context;
  await withAllColumns(given, context);
  // Its foreign keys are dropped there after it has been read.
  if (hasForeignKeys(given, env.catalog))
    (await RemoteWork.of(context).linkToChange(given.record.storedOn!, context)).beSequential();
  const remote = currentTable(given.id, env);
  const rows = await stageQuery(scanOfTable(remote), context, { stored: remote.columns.map(({ type }) => type) });
  await env.transaction.put({ ...remote.record, storedOn: undefined });

  const table = currentTable(given.id, env);
  const values = new Map(table.columns.map(({ number }, at) => [number, rows.columns[at].name]));
  // These are the rows that the table had, under the rules that it had. A NOT VALID one must not refuse them.
  const unruled = { ...table, constraints: [], indexes: [] };
  await env.transaction.write([{ table: unruled, op: 'insert', rows, values }], constraintCompiler(context));
}

function scanOfTable(table: Table): Query {
  const columns = table.columns.map(({ name, type }) => ({ ...freshSlot(type), name }));
  const source: TableSource = { kind: 'table', alias: table.name, relation: table, columns, rowKey: freshSlot(T.int8) };
  return selectSlots(source, columns);
}

async function allRows(table: Table, context: StatementContext): Promise<RowStream> {
  const stream = await openQuery(scanOfTable(table), context);
  context.onEnd(() => stream.close());
  return stream;
}

/** An empty table with no rules. They come after the rows, which is faster. */
async function createOnServer(
  table: Table,
  { server, distributedBy, columnar }: WantedStorage,
  role: number,
  context: StatementContext,
): Promise<{ link: ServerLink; storage: RemoteStorage }> {
  const { env } = context;
  const work = RemoteWork.of(context);
  const link = await work.linkToChange({ server: server.id, role }, context);
  const schema = schemaFor(link.address.user);
  const isCluster = await prepareServer(link, schema, context);
  const columns = table.columns.map(({ number, name, type }) => ({
    number,
    name: name === ROW_KEY_COLUMN ? laterColumnName(name, env.transaction.newId()) : name,
    type: remoteTypeSql(type),
  }));
  const name = newTableName(table.name);
  const storage: RemoteStorage = {
    server: server.id,
    role,
    schema,
    name,
    isCluster,
    distributedBy,
    columnar,
    columns,
    rules: [],
  };
  // What would be refused is refused before any row moves.
  remoteRulesOf(table, storage, link, context);

  if (!isCluster) {
    const message = `server "${server.name}" is not a Citus cluster, so table "${table.name}" is stored there whole`;
    env.notice({ severity: 'NOTICE', message });
  }
  if (context.inTransactionBlock || hasForeignKeys(table, env.catalog)) link.beSequential();
  link.changing = { ...table, record: { ...table.record, storedOn: storage } };
  await link.executeAll(creationSql(storage), context);
  work.note(work.created, storage, context);
  work.note(work.undo, dropSql(storage), context);
  return { link, storage };
}

function creationSql(storage: RemoteStorage): string[] {
  const { schema, name, isCluster, distributedBy, columnar } = storage;
  const columns = storage.columns.map((column) => `${quoteIdentifier(column.name)} ${column.type}`);
  const table = remoteTableSql(storage);
  const shardColumn = storage.columns.find(({ number }) => number === distributedBy);
  const distribution = shardColumn
    ? `create_distributed_table(${quoteLiteral(table)}, ${quoteLiteral(shardColumn.name)})`
    : `create_reference_table(${quoteLiteral(table)})`;
  return [
    `CREATE TABLE ${table} (${[`${ROW_KEY_COLUMN} bigserial`, ...columns].join(', ')})${isCluster && columnar ? ' USING columnar' : ''}`,
    `ALTER SEQUENCE ${remoteTableSql({ schema, name: `${name}_${ROW_KEY_COLUMN}_seq` })} CACHE 1000`,
    ...(isCluster ? [`SELECT ${distribution}`] : []),
  ];
}

/** Makes the login's schema and its table of commits, if need be. Gives whether the server is a cluster. */
async function prepareServer(link: ServerLink, schema: string, context: StatementContext): Promise<boolean> {
  const { address, connection } = link;
  if (!connection.facts.text.utf8)
    throw unsupported(`storing tables on server "${address.name}", whose encoding is not UTF8,`);
  const commits = commitsTable(schema);
  const { rows } = await link.execute(
    `SELECT EXISTS (SELECT FROM pg_extension WHERE extname = 'citus') AS cluster,
       to_regnamespace(${quoteLiteral(schema)}) IS NOT NULL AS schema, to_regclass(${quoteLiteral(commits)}) IS NOT NULL AS commits`,
    context,
  );
  const [has] = rows as Record<'cluster' | 'schema' | 'commits', boolean>[];
  if (has.commits) return has.cluster;

  // In a transaction of its own, since recovery needs that table whatever becomes of this one.
  const opening = openingSql('read committed', [`SELECT pg_advisory_xact_lock(hashtext(${quoteLiteral(schema)}))`]);
  const own = (await connectToSource(address, context.env.signal, { opening })) as PostgresConnection;
  try {
    if (!has.schema) await own.execute(`CREATE SCHEMA IF NOT EXISTS ${quoteIdentifier(schema)}`);
    await own.execute(`CREATE TABLE IF NOT EXISTS ${commits} (name text PRIMARY KEY)`);
    await own.commit();
  } finally {
    await own.close();
  }
  return has.cluster;
}
