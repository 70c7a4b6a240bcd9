/** The primary's side: `START_STANDBY slot position (system 'id', format 'n')`. */
import { createReadStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Catalog, Table } from '../../didgets/catalog.js';
import { packMark } from '../../didgets/durable-log/durable-log.js';
import {
  catalogAfter,
  isBulk,
  loggedFields,
  packRows,
  type PlacedEntry,
  type Slot,
} from '../../didgets/durable-log/index.js';
import { writeTableFile } from '../../didgets/durable-log/replay.js';
import { POD_FORMAT } from '../../didgets/pod-format.js';
import type { Pod } from '../../didgets/pod.js';
import { hasRole, PREDEFINED_ROLES } from '../../didgets/privileges.js';
import type { RecordCatalog } from '../../didgets/record-catalog.js';
import type { Transaction } from '../../didgets/transaction.js';
import type { ReplicationLink } from '../../session/replication-link.js';
import { PgError } from '../../types/pg-error.js';
import { commandName, CommandWords } from '../publish/command-words.js';
import { lsnText, positionOf } from '../publish/positions.js';
import { Sender, type EntryDecoder } from '../publish/sender.js';
import { acquireSlot, releaseSlot, requireReplication } from '../publish/slot-access.js';
import { COMMAND, MESSAGE, type Copied } from './messages.js';

const PLUGIN = 'didgets_standby';
const PIECE_BYTES = 256 * 1024;

export function standbyCommand(text: string, link: ReplicationLink): Promise<string> | undefined {
  return commandName(text) === COMMAND ? startStandby(text, link).then(() => COMMAND) : undefined;
}

/** A standby gets everything: every database, the rows that policies hide, and the roles' password verifiers. */
function requireRightToAll(catalog: Catalog, role: number): void {
  requireReplication(catalog.get(role));
  if (hasRole(catalog, role, PREDEFINED_ROLES.pg_read_all_data)) return;
  throw new PgError('insufficient_privilege', 'must have privileges of pg_read_all_data to serve as a standby');
}

/** A standby may be the only good copy of what its primary has lost, so it is never made to follow another history. */
async function requireSameHistory(pod: Pod, options: ReadonlyMap<string, string>, position: number): Promise<void> {
  const refuse = (message: string): PgError =>
    new PgError('object_not_in_prerequisite_state', message, {
      hint: 'Promote the standby to keep what it has, or start a new one.',
    });
  if (pod.durableLog.isStandby)
    throw new PgError('feature_not_supported', 'a standby cannot have a standby of its own');
  if (options.get('format') !== String(POD_FORMAT))
    throw new PgError(
      'feature_not_supported',
      `the primary has format ${POD_FORMAT}, and a standby must have the same`,
    );
  if (!options.has('system')) return;
  if (options.get('system') !== (await pod.durableLog.systemId()))
    throw refuse('the primary is not the pod that this standby copied');
  if (position > pod.durableLog.end) throw refuse(`the standby, at ${lsnText(position)}, is ahead of its primary`);
}

async function startStandby(text: string, link: ReplicationLink): Promise<void> {
  const { executor } = link;
  const { sessions, pid, database, user } = executor.state;
  const { pod } = sessions;
  const words = new CommandWords(text);
  words.expect(COMMAND);
  const [name, position, options] = [words.name(), positionOf(words.position()), words.options()];
  words.end();
  const { signal } = await executor.perform(text, ({ env }) => Promise.resolve(env));
  await executor.sync();
  requireRightToAll(pod.catalog, user.id);
  await requireSameHistory(pod, options, position);

  const log = pod.durableLog;
  const old = log.slots.find(name);
  if (old && old.plugin !== PLUGIN) throw new PgError('duplicate_object', `replication slot "${name}" already exists`);
  let slot: Slot | undefined = old && acquireSlot(pod, name, pid);
  const client = pod.connect(`process ${pid} (copying for a standby)`, pid);
  try {
    let snapshot: Transaction | undefined;
    if (!slot || slot.lost || slot.confirmed > position) {
      if (slot) await log.dropSlot(slot);
      snapshot = Object.assign(client.begin(), { isolation: 'repeatable read' as const });
      await snapshot.beginStatement(signal);
      const description = { name, plugin: PLUGIN, database: database.id, temporary: false, activePid: pid };
      slot = await log.createSlot({ ...description, wants: 'everything' }, [snapshot], signal);
    }
    const start = snapshot ? slot.confirmed : position;
    const catalog = await log.reader.catalogAt(start, await log.pin());
    await Sender.during(link, slot, start, async (sender) => {
      if (snapshot) await sendCopy(pod, snapshot, sender);
      await sender.stream(new EntrySender(pod, user.id, catalog, sender));
    });
  } finally {
    if (slot) releaseSlot(slot);
    await client.close();
  }
}

function sendJson(sender: Sender, position: number, kind: string, value: unknown): void {
  sender.send(position, (out) => out.text(kind + JSON.stringify(value)));
}

/** All the files are written first, so that a slow standby holds no snapshot here. */
async function sendCopy(pod: Pod, snapshot: Transaction, sender: Sender): Promise<void> {
  const { catalog } = snapshot;
  const position = sender.sent;
  sender.send(position, (out) => out.text(MESSAGE.copy));
  const marks = pod.counterMarks(catalog).map(packMark);
  const copied: Copied = {
    systemId: await pod.durableLog.systemId(),
    time: Date.now(),
    records: catalog.everything(),
    marks,
  };
  await pod.withScratch(async (folder) => {
    const ids = catalog.all('table').flatMap(({ id, storedOn }) => (storedOn ? [] : id));
    const fileOf = (id: number): string => join(folder, `${id}.parquet`);
    for (const id of ids) await writeTableFile(catalog.relation(id) as Table, fileOf(id), snapshot);
    await snapshot.rollback();
    for (const id of ids) {
      for await (const piece of createReadStream(fileOf(id), { highWaterMark: PIECE_BYTES })) {
        sender.send(position, (out) => {
          out.text(MESSAGE.file);
          out.int32(id);
          out.bytes(piece as Buffer);
        });
        await sender.pause();
      }
      await rm(fileOf(id));
    }
  });
  sendJson(sender, position, MESSAGE.copied, copied);
}

/** Sends entries as they are stored. It follows the records only to know the types of bulk rows. */
class EntrySender implements EntryDecoder {
  constructor(
    private readonly pod: Pod,
    private readonly role: number,
    private catalog: RecordCatalog,
    private readonly sender: Sender,
  ) {}

  check(): void {
    requireRightToAll(this.pod.catalog, this.role);
  }

  async decode({ position, ...entry }: PlacedEntry, from: number): Promise<void> {
    const { pod, sender } = this;
    sendJson(sender, position, MESSAGE.entry, entry);
    for (const operation of entry.operations) {
      this.catalog = catalogAfter(operation, this.catalog);
      if (!('rows' in operation) || !isBulk(operation.rows)) continue;
      for await (const page of pod.durableLog.reader.rowsOf(
        operation.rows,
        loggedFields(operation, this.catalog),
        from,
      )) {
        sendJson(sender, position, MESSAGE.page, packRows(page));
        await sender.pause();
      }
    }
  }
}
