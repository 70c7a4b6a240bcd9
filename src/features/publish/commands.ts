/** The commands of the replication protocol, a function each. Any other text on such a connection is SQL. */
import { rowStreamOf } from '../../engine/value-rows.js';
import type { Slot } from '../../didgets/durable-log/index.js';
import { ExportedSnapshot } from '../../session/exported-snapshots.js';
import type { ReplicationLink } from '../../session/replication-link.js';
import type { SessionState } from '../../session/session-state.js';
import { readBoolean } from '../../session/settings/values.js';
import { T } from '../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import type { Value } from '../../types/value.js';
import { commandName, CommandWords } from './command-words.js';
import { Decoder, readPluginOptions, type LogReading } from './decoder.js';
import { lsnText, positionOf } from './positions.js';
import { Sender } from './sender.js';
import { acquireSlot, createSlot, dropSlot, releaseSlot, requireReadable, requireReplication } from './slot-access.js';

type Command = (words: CommandWords, link: ReplicationLink, text: string) => Promise<void>;

/** A slot's snapshot can be imported until its connection sends anything more. */
const exported = new WeakMap<SessionState, ExportedSnapshot>();

const physical = (): PgError =>
  unsupported('physical replication', { hint: 'For a standby, use didgets serve --standby-of.' });
const refusePhysical: Command = () => Promise.reject(physical());

const COMMANDS = new Map<string, Command>([
  ['IDENTIFY_SYSTEM', identifySystem],
  ['CREATE_REPLICATION_SLOT', createReplicationSlot],
  ['DROP_REPLICATION_SLOT', dropReplicationSlot],
  ['START_REPLICATION', startReplication],
  ['READ_REPLICATION_SLOT', refusePhysical],
  ['TIMELINE_HISTORY', refusePhysical],
  ['BASE_BACKUP', refusePhysical],
]);

export function replicationCommand(text: string, link: ReplicationLink): Promise<string> | undefined {
  withdrawSnapshot(link.executor.state);
  const name = commandName(text);
  const command = COMMANDS.get(name);
  if (!command) return undefined;
  const words = new CommandWords(text);
  words.expect(name);
  return command(words, link, text)
    .then(() => link.executor.sync())
    .then(() => name);
}

function withdrawSnapshot(session: SessionState): void {
  void exported.get(session)?.withdraw();
  exported.delete(session);
}

async function sendRow({ sink }: ReplicationLink, row: Readonly<Record<string, Value>>): Promise<void> {
  const columns = Object.entries(row).map(([name, value]) => ({
    name,
    type: typeof value === 'number' ? T.int4 : T.text,
  }));
  const stream = rowStreamOf(
    columns.map(({ type }) => type),
    [Object.values(row)],
  );
  sink.start(columns, DEFAULT_FORMAT, false);
  await sink.batch((await stream.next())!);
}

async function identifySystem(words: CommandWords, link: ReplicationLink): Promise<void> {
  words.end();
  const { sessions, database } = link.executor.state;
  const { durableLog } = sessions.pod;
  const systemid = await durableLog.systemId();
  await sendRow(link, { systemid, timeline: 1, xlogpos: lsnText(durableLog.end), dbname: database.name });
}

/** What is done with the snapshot, in the syntax of Postgres 15 or in the older one. */
function snapshotAction(words: CommandWords): string {
  const options = words.options();
  for (const [keyword, action] of Object.entries({ EXPORT: 'export', NOEXPORT: 'nothing', USE: 'use' }))
    if (words.accept(`${keyword}_SNAPSHOT`)) options.set('snapshot', action);
  if (words.accept('TWO_PHASE')) options.set('two_phase', 'true');
  words.end();
  const { snapshot = 'export', two_phase: twoPhase = 'false', ...others } = Object.fromEntries(options);
  const [unknown] = Object.keys(others);
  if (unknown) throw new PgError('syntax_error', `unrecognized option: ${unknown}`);
  if (readBoolean('two_phase', twoPhase) === 'on') throw unsupported('two-phase commit');
  if (['export', 'nothing', 'use'].includes(snapshot)) return snapshot;
  const message = `unrecognized value for CREATE_REPLICATION_SLOT option "snapshot": "${snapshot}"`;
  throw new PgError('invalid_parameter_value', message);
}

function requirePlaceFor(action: string, { block, settings }: SessionState): void {
  const refuse = (rule: string): PgError =>
    new PgError('invalid_transaction_state', `CREATE_REPLICATION_SLOT ... (SNAPSHOT '${action}') ${rule}`);
  if (action === 'export' && block.explicit) throw refuse('must not be called inside a transaction');
  if (action !== 'use') return;
  if (!block.explicit) throw refuse('must be called inside a transaction');
  if (settings.raw('transaction_isolation') !== 'repeatable read')
    throw refuse('must be called in REPEATABLE READ isolation mode transaction');
  if (block.hasQueried || block.hasSavepoint) throw refuse('must be called before any query');
}

async function createReplicationSlot(words: CommandWords, link: ReplicationLink, text: string): Promise<void> {
  const { executor } = link;
  const session = executor.state;
  const [name, temporary] = [words.name(), words.accept('TEMPORARY')];
  if (words.accept('PHYSICAL')) throw physical();
  words.expect('LOGICAL');
  const [plugin, action] = [words.name(), snapshotAction(words)];
  requirePlaceFor(action, session);

  const snapshot =
    action === 'export' ? new ExportedSnapshot(session.sessions.pod, session.database.id, session.pid) : undefined;
  let slot: Slot;
  try {
    slot = await executor.perform(text, (context) => {
      const readers = action === 'use' ? [context.env.transaction] : (snapshot?.transactions ?? []);
      return createSlot({ name, plugin, temporary }, readers, context);
    });
  } catch (error) {
    await snapshot?.withdraw();
    throw error;
  }
  if (snapshot) {
    exported.set(session, snapshot);
    session.onReset(() => withdrawSnapshot(session));
    await snapshot.offer();
  }
  const point = lsnText(slot.confirmed);
  await sendRow(link, {
    slot_name: name,
    consistent_point: point,
    snapshot_name: snapshot?.name ?? null,
    output_plugin: plugin,
  });
}

async function dropReplicationSlot(words: CommandWords, { executor }: ReplicationLink, text: string): Promise<void> {
  const [name, waits] = [words.name(), words.accept('WAIT')];
  words.end();
  await executor.perform(text, (context) => dropSlot(name, waits, context));
}

async function startReplication(words: CommandWords, link: ReplicationLink, text: string): Promise<void> {
  const { executor } = link;
  const { sessions, pid, block } = executor.state;
  const { pod } = sessions;
  const name = words.accept('SLOT') ? words.name() : undefined;
  if (name === undefined || !words.accept('LOGICAL')) throw physical();
  const [asked, given] = [positionOf(words.position()), words.options()];
  words.end();
  if (block.explicit)
    throw new PgError('active_sql_transaction', 'START_REPLICATION cannot run inside a transaction block');

  const env = await executor.perform(text, (context) => Promise.resolve(context.env));
  await executor.sync();
  requireReplication(env.user);
  const slot = acquireSlot(pod, name, pid);
  try {
    requireReadable(slot, env);
    const options = readPluginOptions(given);
    const now = await pod.durableLog.pin();
    const start = Math.max(asked, slot.confirmed);
    if (start > now.position)
      throw new PgError(
        'object_not_in_prerequisite_state',
        `requested starting point ${lsnText(start)} is ahead of the log of this server ${lsnText(now.position)}`,
      );
    const query: LogReading['query'] = async (sql, parameters) => {
      const rows = await executor.perform(text, (context) => context.query(sql, parameters));
      await executor.sync();
      return rows;
    };
    const reading = { pod, role: env.user.id, database: env.database.id, format: env.format, query };
    const catalog = await pod.durableLog.reader.catalogAt(start, now);
    await Sender.during(link, slot, start, (sender) => sender.stream(new Decoder(reading, options, catalog, sender)));
  } finally {
    releaseSlot(slot);
  }
}
