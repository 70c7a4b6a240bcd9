/** The end of a transaction that has used a server: the server commits first, while the pod's locks are still held. */
import { randomUUID } from 'node:crypto';
import type { Catalog } from '../../../didgets/catalog.js';
import { lockedAs } from '../../../didgets/locks/lock-targets.js';
import { kindName } from '../../../didgets/privileges.js';
import type { Didget } from '../../../didgets/records.js';
import type { RemoteStorage } from '../../../didgets/remote-storage.js';
import type { Transaction } from '../../../didgets/transaction.js';
import type { StatementContext } from '../../../executor/statement.js';
import { quoteLiteral } from '../../../types/identifiers.js';
import { refuseWhatCannotHold } from '../define/limits.js';
import { isSamePlace, remoteTablesIn, remoteTableSql, schemaFor } from '../remote-names.js';
import type { ServerLogin } from '../server/place.js';
import { ServerLink } from '../server/server-link.js';
import { commitsTable, intentRecord, Intents, type Intent } from './intents.js';
import { RemoteWork, writesInBothPlaces } from './remote-work.js';

export async function commitOnServer(context: StatementContext): Promise<void> {
  const { transaction } = context.env;
  const { catalog, baseCatalog } = transaction;
  const mayConcernServers =
    catalog !== baseCatalog && [catalog, baseCatalog].some((each) => each.all('connector').length > 0);
  if (!mayConcernServers && !RemoteWork.find(transaction)?.writer) return;

  if (mayConcernServers) refuseWhatCannotHold(catalog, baseCatalog);
  const work = RemoteWork.of(context);
  const { writer } = work;
  const dropped = mayConcernServers ? droppedTables(work, transaction) : [];
  const elsewhere = dropped.filter((storage) => !writer || !isAt(storage, writer));
  // One intent for each place, since tables that a key links must not be dropped side by side.
  for (const first of elsewhere.filter(
    (storage) => elsewhere.find((other) => isSamePlace(other, storage)) === storage,
  )) {
    const cleanUp = elsewhere.filter((storage) => isSamePlace(storage, first)).map(dropSql);
    await storeIntent(intentFor(first, cleanUp, context), work, context);
  }
  if (!writer) return;

  // Whatever could still fail the pod's commit must do so now.
  await transaction.deferConstraints('all', false);
  work.refusePodRows(transaction.changes.tables());
  const redo = work.written.length > 0 ? recordsToRedo(work, transaction) : undefined;
  const cleanUp = [...work.garbage, ...dropped.filter((storage) => !elsewhere.includes(storage)).map(dropSql)];
  if (redo ?? work.undo.length + cleanUp.length > 0) {
    const place = { ...writer.place, schema: schemaFor(writer.address.user) };
    const intent = { ...intentFor(place, cleanUp, context), redo, undo: redo ? undefined : work.undo.toReversed() };
    const name = await storeIntent({ ...intent, redo: undefined, undo: undefined }, work, context);
    await writer.execute(`INSERT INTO ${commitsTable(intent.schema)} VALUES (${quoteLiteral(name)})`, context);
    await Intents.of(context.pod).prepare(name, intent);
  }
  // The rows may hold values of sequences, which a crash must not give out again.
  await context.pod.saveCounters();
  transaction.forbidRestart();
  await writer.commit(context);
}

export function settleAfterCommit(transaction: Transaction): Promise<void> | undefined {
  return RemoteWork.find(transaction)?.settle?.();
}

function isAt({ server, schema }: RemoteStorage, { place, address }: ServerLink): boolean {
  return server === place.server && schema === schemaFor(address.user);
}

export function dropSql(storage: RemoteStorage): string {
  return `DROP TABLE IF EXISTS ${remoteTableSql(storage)} CASCADE`;
}

/** The tables on servers that no record will name any more. */
function droppedTables(work: RemoteWork, { catalog, baseCatalog }: Transaction): RemoteStorage[] {
  const kept = new Set(remoteTablesIn(catalog).map(({ storedOn }) => storedOn!.name));
  const known = [...remoteTablesIn(baseCatalog).map(({ storedOn }) => storedOn!), ...work.created];
  return known.filter(({ name }) => !kept.has(name));
}

function intentFor(
  { server: id, role, schema }: ServerLogin & { readonly schema: string },
  cleanUp: readonly string[],
  { env: { catalog, transaction } }: StatementContext,
): Intent {
  // The same statement may have dropped the server, or its user mappings.
  const servers = [catalog, transaction.baseCatalog]
    .map((each) => each.get(id))
    .filter((each) => each?.type === 'connector');
  const server = servers.find(({ mappings }) => mappings.length > 0) ?? servers[0];
  return { server, role, schema, cleanUp };
}

/** Adds a `committed` intent to the transaction's records, and gives its name. */
async function storeIntent(intent: Intent, work: RemoteWork, context: StatementContext): Promise<string> {
  const { transaction } = context.env;
  const intents = Intents.of(context.pod);
  const name = randomUUID();
  intents.underWay.add(name);
  context.onTransactionEnd(() => intents.underWay.delete(name));
  work.note(work.intents, name, context);
  work.settle = () => intents.trySettling(work.intents);
  await transaction.beginWrite(context.lockTimeout);
  await transaction.put(intentRecord(transaction.newId(), name, 'committed', intent));
  return name;
}

/**
 * The records that change together with rows on a server, if any do. Recovery may have to put them by itself, which
 * is safe only for those of tables that are there too, since nobody can use these before it has run.
 */
function recordsToRedo(work: RemoteWork, { catalog, baseCatalog }: Transaction): Intent['redo'] {
  if (catalog === baseCatalog) return undefined;
  const isTemporary = (record: Didget | undefined): boolean =>
    !!record && (record.subtype === 'temporary' || isTemporary(catalog.get(record.parent)));
  const put = catalog
    .everything()
    .filter((record) => record !== baseCatalog.get(record.id) && record.type !== 'intent' && !isTemporary(record));
  const removed = baseCatalog.everything().filter(({ id }) => !catalog.get(id));
  const replaced = [...put.flatMap(({ id }) => baseCatalog.get(id) ?? []), ...removed];

  const stray =
    put.find((record) => !isOfRemoteTable(record, catalog)) ??
    replaced.find((record) => !isOfRemoteTable(record, baseCatalog));
  if (stray) throw writesInBothPlaces(work.written[0], `${kindName(stray)} "${stray.name}" in the pod`);
  if (put.length + removed.length === 0) return undefined;
  const versions = Object.fromEntries(replaced.map(({ id, version }) => [id, version]));
  return { put, remove: removed.map(({ id }) => id), versions };
}

function isOfRemoteTable(record: Didget, catalog: Catalog): boolean {
  if (record.type === 'marker') return true;
  const table = record.type === 'sequence' ? catalog.get(record.ownedBy?.table ?? 0) : lockedAs(catalog, record);
  return table?.type === 'table' && table.storedOn !== undefined;
}
