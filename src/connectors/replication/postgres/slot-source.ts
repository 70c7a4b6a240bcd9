/** A Postgres source: a publication of the followed tables, and a slot that keeps the WAL from our position on. */
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { PgError } from '../../../types/pg-error.js';
import { connectToSource } from '../../connect.js';
import type { SourceAddress } from '../../source-address.js';
import {
  NameInUse,
  StaleCopies,
  type Checkpoint,
  type LogHealth,
  type LogSnapshot,
  type LogSource,
  type LogStream,
  type Shapes,
  type TableShape,
  type WantedTable,
} from '../log-source.js';
import type { SideConnection } from '../side-connection.js';
import { parseLsn, postgresSide, quoteName, quoteText } from './postgres-link.js';
import { readShapes, type PostgresShape } from './postgres-shapes.js';
import { requireReady } from './slot-readiness.js';
import { SlotStream } from './slot-stream.js';

const OBJECT_IN_USE = '55006';
const DROP_TRIES = 50;

export class SlotSource implements LogSource {
  readonly checkEveryMs = 2000;
  private readonly side: SideConnection;
  private readonly quotedName: string;

  /** `name` needs no quotes as an identifier. */
  constructor(
    private readonly address: SourceAddress,
    private readonly name: string,
    private readonly signal: AbortSignal,
  ) {
    this.side = postgresSide(address, signal);
    this.quotedName = quoteText(name);
  }

  requireReady(tables: readonly TableShape[]): Promise<void> {
    return requireReady(this.side, this.address.name, this.name, tables as PostgresShape[]);
  }

  shapes(): Promise<Shapes> {
    return readShapes(this.side, this.name);
  }

  /** Partitions are listed one by one. Through their root, a new one without a key would be published unasked. */
  async publish(tables: readonly TableShape[]): Promise<boolean> {
    const { name, side } = this;
    const leaves = (tables as PostgresShape[]).flatMap((table) => table.leaves);
    const wanted = new Set(leaves.map((leaf) => `ONLY ${quoteName(leaf.schema)}.${quoteName(leaf.name)}`));
    const rows = await side.ask(`
      SELECT pubinsert AND pubupdate AND pubdelete AND pubtruncate, nspname, relname FROM pg_publication p
      LEFT JOIN pg_publication_rel ON prpubid = p.oid LEFT JOIN pg_class c ON c.oid = prrelid
      LEFT JOIN pg_namespace n ON n.oid = relnamespace WHERE pubname = ${this.quotedName}`);
    const isIntact = rows[0]?.[0] === 't';
    if (!isIntact) await side.ask(`DROP PUBLICATION IF EXISTS ${name}; CREATE PUBLICATION ${name}`);
    const listed = rows.flatMap(([, schema, table]) =>
      isIntact && table !== null ? `ONLY ${quoteName(schema!)}.${quoteName(table)}` : [],
    );
    // One statement a table, so that we never hold one lock while we wait for another.
    const unwanted = listed.filter((table) => !wanted.delete(table));
    for (const table of unwanted) await side.ask(`ALTER PUBLICATION ${name} DROP TABLE ${table}`);
    for (const table of wanted) await side.ask(`ALTER PUBLICATION ${name} ADD TABLE ${table}`);
    return unwanted.length + wanted.size > 0;
  }

  /** From a temporary slot, which the source drops by itself if we die. Making it waits for open writers to end. */
  async snapshot(): Promise<LogSnapshot> {
    const { address, signal, side } = this;
    const sender = postgresSide(address, signal, true);
    const slot = `${this.name}_${randomBytes(4).toString('hex')}`;
    try {
      const [[proof]] = await sender.ask('IDENTIFY_SYSTEM');
      const create = `CREATE_REPLICATION_SLOT ${slot} TEMPORARY LOGICAL pgoutput EXPORT_SNAPSHOT`;
      const [[, position, snapshot]] = await sender.ask(create, true);
      const connection = await connectToSource(address, signal, { snapshot: snapshot! });
      return {
        connection,
        start: { position: parseLsn(position!), proof: proof! },
        overlap: () => Promise.resolve(undefined),
        keepLog: async () => {
          await this.dropSlot();
          await side.ask(`SELECT pg_copy_logical_replication_slot('${slot}', ${this.quotedName}, false)`);
        },
        async close() {
          sender.close();
          await connection.close();
        },
      };
    } catch (error) {
      sender.close();
      throw error;
    }
  }

  async open(start: Checkpoint, tables: readonly WantedTable[]): Promise<LogStream> {
    const { address, signal } = this;
    const sender = postgresSide(address, signal, true);
    try {
      const [[system, , end]] = await sender.ask('IDENTIFY_SYSTEM');
      if (system !== start.proof || parseLsn(end!) < start.position)
        throw new StaleCopies('the source is another server, or was restored');
      await this.requireSlotAt(start);
      // It sends a keepalive at half of this, also while it decodes much that is not for us.
      await sender.ask(`SET wal_sender_timeout = ${address.stallSeconds * 1000}`);
      await this.slotIsFree();
      return new SlotStream((await sender.open()).socket, address, this.name, start, tables, signal);
    } catch (error) {
      sender.close();
      throw error;
    }
  }

  /** The expressions are immutable, so the source gives now what it gave then. */
  async generate(
    table: TableShape,
    columns: readonly string[],
    inputs: readonly string[],
    rows: readonly (readonly (string | null)[])[],
  ): Promise<(string | null)[][]> {
    const facts = new Map((table as PostgresShape).facts.columns!.map((column) => [column.name, column]));
    const typed = inputs.map((name, at) => {
      const { typeSql, collationSql } = facts.get(name)!;
      return `(cells ->> ${at})::${typeSql}${collationSql ? ` COLLATE ${collationSql}` : ''} AS ${quoteName(name)}`;
    });
    const results = columns.map((name) => `(${facts.get(name)!.expression!})::${facts.get(name)!.typeSql}`);
    return this.side.ask(`
      SELECT computed.* FROM json_array_elements(${quoteText(JSON.stringify(rows))}) WITH ORDINALITY AS given(cells, place),
        LATERAL (SELECT ${results.join(', ')} FROM (SELECT ${typed.join(', ')}) AS inputs) AS computed
      ORDER BY given.place`);
  }

  /** WAL that is not flushed may hold asynchronous commits. An empty commit of ours has it flushed soon. */
  async end(): Promise<bigint> {
    const [[flushed, inserted]] = await this.side.ask('SELECT pg_current_wal_flush_lsn(), pg_current_wal_insert_lsn()');
    if (flushed !== inserted) await this.side.ask('SELECT txid_current()');
    return parseLsn(inserted!);
  }

  async health(): Promise<LogHealth> {
    const [slot] = await this.side.ask(`
      SELECT bytes, pg_size_pretty(bytes), bytes > CASE WHEN most > 0 THEN most / 2 ELSE 2 * usual END
      FROM pg_replication_slots, pg_wal_lsn_diff(pg_current_wal_lsn(), restart_lsn) AS bytes,
        pg_size_bytes(current_setting('max_slot_wal_keep_size', true)) AS most,
        pg_size_bytes(current_setting('max_wal_size')) AS usual
      WHERE slot_name = ${this.quotedName} AND bytes IS NOT NULL`);
    if (!slot) return {};
    const [bytes, size, isMuch] = slot;
    const warning = isMuch === 't' ? `the source keeps ${size!} of WAL for slot "${this.name}"` : undefined;
    return { retainedBytes: BigInt(bytes!), warning };
  }

  async remove(): Promise<void> {
    await this.dropSlot();
    await this.side.ask(`DROP PUBLICATION IF EXISTS ${this.name}`);
  }

  close(): void {
    this.side.close();
  }

  /** Asked for an earlier position than it has confirmed, a slot would skip what lies between without a word. */
  private async requireSlotAt({ position }: Checkpoint): Promise<void> {
    const [slot] = await this.side.ask(`
      SELECT confirmed_flush_lsn, active, to_json(s) ->> 'wal_status' = 'lost' OR restart_lsn IS NULL
      FROM pg_replication_slots s WHERE slot_name = ${this.quotedName}`);
    if (!slot) throw new StaleCopies('the replication slot is gone');
    const [confirmed, active, lost] = slot;
    if (lost === 't') throw new StaleCopies('the replication slot was invalidated');
    if (parseLsn(confirmed!) <= position) return;
    throw active === 't' ? new NameInUse() : new StaleCopies('the replication slot is ahead of the copies');
  }

  /** The sender of a connection that has just ended takes a moment to go. */
  private async slotIsFree(): Promise<void> {
    const inUse = `SELECT FROM pg_replication_slots WHERE slot_name = ${this.quotedName} AND active`;
    for (let tries = 0; tries < DROP_TRIES && (await this.side.ask(inUse)).length > 0; tries++) await sleep(20);
  }

  private async dropSlot(): Promise<void> {
    const ofSlot = `FROM pg_replication_slots WHERE slot_name = ${this.quotedName}`;
    for (let tries = 1; ; tries++) {
      try {
        await this.side.ask(`SELECT pg_drop_replication_slot(slot_name) ${ofSlot}`);
        return;
      } catch (error) {
        if (!(error instanceof PgError) || error.code !== OBJECT_IN_USE || tries === DROP_TRIES) throw error;
        await this.side.ask(`SELECT pg_terminate_backend(active_pid) ${ofSlot}`);
        await sleep(100);
      }
    }
  }
}
