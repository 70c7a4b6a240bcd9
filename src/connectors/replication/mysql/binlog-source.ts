/** A MySQL or MariaDB source. Nothing is made on it and no lock is taken: we are one more replica. */
import { BINLOG_OFFSET_BITS } from '../log-position.js';
import { setTimeout as sleep } from 'node:timers/promises';
import { PgError } from '../../../types/pg-error.js';
import { connectToSource } from '../../connect.js';
import type { SourceConnection } from '../../connector.js';
import type { SourceAddress } from '../../source-address.js';
import {
  tableId,
  type Checkpoint,
  type LogHealth,
  type LogSnapshot,
  type LogSource,
  type LogStream,
  type Shapes,
  type TableShape,
  type WantedTable,
} from '../log-source.js';
import type { SideConnection, TextRow } from '../side-connection.js';
import { BinlogDump, fileStamp, FORMAT_DESCRIPTION } from './binlog-dump.js';
import { requireReady } from './binlog-readiness.js';
import { BinlogStream, resumeOffset } from './binlog-stream.js';
import { binlogPosition, mysqlSide, readVariables } from './mysql-link.js';
import { readShapes } from './mysql-shapes.js';

const FIRST_EVENT = 4;
/** How long a commit is given to get from the binlog into the tables, where other sessions cannot be seen. */
const COMMIT_MS = 100;
const COMMITTING = `
  SELECT CONCAT(id, ' ', MD5(COALESCE(info, ''))) FROM information_schema.processlist
  WHERE id <> CONNECTION_ID() AND state REGEXP 'commit|semi-sync ACK|query end|^starting'`;

export class BinlogSource implements LogSource {
  /** DDL is in the log, unless a session has turned that off. */
  readonly checkEveryMs = 30_000;
  private readonly side: SideConnection;
  private statusSql?: string;

  constructor(
    private readonly address: SourceAddress,
    private readonly signal: AbortSignal,
  ) {
    this.side = mysqlSide(address, signal);
  }

  requireReady(tables: readonly TableShape[]): Promise<void> {
    const probes = { status: () => this.status(), read: (file: string) => this.stampOf(file) };
    return requireReady(this.side, this.address.name, tables, probes);
  }

  shapes(schemas: readonly string[]): Promise<Shapes> {
    return readShapes(this.side, schemas);
  }

  publish(): Promise<boolean> {
    return Promise.resolve(false);
  }

  /** MariaDB says where its snapshot is in the log. MySQL does not, so there it lies between two positions. */
  async snapshot(): Promise<LogSnapshot> {
    const isExact = (await this.side.ask(`SHOW STATUS LIKE 'binlog_snapshot_file'`)).length > 0;
    const before = await this.requireStatus();
    if (!isExact) await this.commitsHaveLanded();
    const connection = await connectToSource(this.address, this.signal);
    // Sharing takes a new snapshot, which would lie elsewhere in the log.
    connection.shareSnapshot = () => Promise.resolve(false);
    try {
      const [file, offset] = (await snapshotPlace(connection)) ?? before;
      const position = binlogPosition(file, offset);
      const taken = isExact ? position : await this.end();
      return {
        connection,
        start: { position, proof: await this.stampOf(file) },
        overlap: async (tables) => {
          const until = tables.some(({ unversioned }) => unversioned) ? await this.end() : taken;
          const unsure = tables.filter(({ unversioned }) => unversioned === true || taken > position);
          return until > position ? { until, tables: unsure.map(tableId) } : undefined;
        },
        keepLog: () => Promise.resolve(),
        close: () => connection.close(),
      };
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  async open(start: Checkpoint, tables: readonly WantedTable[]): Promise<LogStream> {
    const durability = await readVariables(this.side, ['sync_binlog', 'innodb_flush_log_at_trx_commit']);
    const isDurable = [...durability.values()].every((value) => value === '1');
    const [current] = await this.requireStatus();
    const file = current.replace(/\d+$/, String(start.position >> BINLOG_OFFSET_BITS).padStart(6, '0'));
    const dump = await BinlogDump.start(this.address, this.signal, file, resumeOffset(start));
    return new BinlogStream(dump, this.side, start, tables, isDurable, () => this.end());
  }

  async end(): Promise<bigint> {
    return binlogPosition(...(await this.requireStatus()));
  }

  health(): Promise<LogHealth> {
    return Promise.resolve({});
  }

  remove(): Promise<void> {
    return Promise.resolve();
  }

  close(): void {
    this.side.close();
  }

  private async status(): Promise<TextRow | undefined> {
    if (!this.statusSql) {
      const version = (await this.side.ask('SELECT VERSION()'))[0][0]!;
      const [major, minor] = version.split('.').map(Number);
      const isRenamed = !version.includes('MariaDB') && major * 100 + minor >= 802;
      this.statusSql = isRenamed ? 'SHOW BINARY LOG STATUS' : 'SHOW MASTER STATUS';
    }
    return (await this.side.ask(this.statusSql)).at(0);
  }

  private async requireStatus(): Promise<[file: string, offset: string]> {
    const [file, offset] = (await this.status()) ?? [];
    if (file && offset) return [file, offset];
    throw new PgError('object_not_in_prerequisite_state', `the binlog of server "${this.address.name}" is off`);
  }

  /** A commit reaches the binlog before the tables. Waits for those that are in between now. */
  private async commitsHaveLanded(): Promise<void> {
    const committing = async (): Promise<(string | null)[]> => (await this.side.ask(COMMITTING)).flat();
    let waiting = await committing();
    await sleep(COMMIT_MS);
    const deadline = Date.now() + this.address.stallSeconds * 1000;
    while (waiting.length > 0 && Date.now() < deadline) {
      const still = await committing();
      waiting = waiting.filter((session) => still.includes(session));
      await sleep(10);
    }
  }

  private async stampOf(file: string): Promise<string> {
    const dump = await BinlogDump.start(this.address, this.signal, file, FIRST_EVENT);
    try {
      let stamp: string | undefined;
      while (stamp === undefined)
        await dump.read(1000, (event) => void (event.type === FORMAT_DESCRIPTION && (stamp ??= fileStamp(event))));
      return stamp;
    } finally {
      dump.close();
    }
  }
}

async function snapshotPlace(connection: SourceConnection): Promise<[file: string, offset: string] | undefined> {
  const rows = await connection.ask(`SHOW STATUS LIKE 'binlog_snapshot_%'`);
  const value = (name: string): string | undefined => rows.find(([variable]) => variable.endsWith(name))?.[1];
  const file = value('_file');
  return file ? [file, value('_position')!] : undefined;
}
