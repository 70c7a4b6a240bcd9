/**
 * Keeps track of the position in the binlog, and makes sure that the log is still the one that was read before.
 * A checkpoint's proof is its file's stamp, then the size and digest of the event that ends there. Reading starts
 * with that event, so a log that was reset, cut short or written by another server is never taken for ours.
 */
import { BINLOG_OFFSET_BITS } from '../log-position.js';
import { StaleCopies, type Checkpoint, type LogEvent, type LogStream, type WantedTable } from '../log-source.js';
import type { SideConnection } from '../side-connection.js';
import { fileStamp, FORMAT_DESCRIPTION, ROTATE, STOP, type BinlogDump, type BinlogEvent } from './binlog-dump.js';
import { RowDecoder } from './binlog-rows.js';
import { Transactions } from './binlog-transactions.js';
import { binlogPosition } from './mysql-link.js';

const HEARTBEATS = [27, 41];
/** After so many in a row, the source is asked where its log ends. */
const HEARTBEATS_A_LOOK = 5;
const ARTIFICIAL = 0x20;

export function offsetOf(position: bigint): number {
  return Number(BigInt.asUintN(Number(BINLOG_OFFSET_BITS), position));
}

/** The offset to ask the source for. */
export function resumeOffset({ position, proof }: Checkpoint): number {
  return offsetOf(position) - Number(proof.split('/')[1] ?? 0);
}

export class BinlogStream implements LogStream {
  private readonly decoder: RowDecoder;
  private readonly transactions: Transactions;
  private file?: bigint;
  private offset: number;
  private stamp?: string;
  private isProven: boolean;
  private endedCleanly = false;
  private heartbeats = 0;
  /** Set when the log went on beyond our position at the last look, and nothing has come since. */
  private isOwed = false;

  /** `isDurable` says that a crash of the source leaves its tables and its log in agreement. */
  constructor(
    private readonly dump: BinlogDump,
    private readonly side: SideConnection,
    private readonly start: Checkpoint,
    private readonly tables: readonly WantedTable[],
    private readonly isDurable: boolean,
    private readonly endOfLog: () => Promise<bigint>,
  ) {
    this.decoder = new RowDecoder(new Map(tables.map((table) => [table.id, table])));
    this.transactions = new Transactions(this.decoder, tables);
    this.transactions.position = start.position;
    this.offset = resumeOffset(start);
    this.isProven = !start.proof.includes('/');
  }

  get bytesRead(): number {
    return this.dump.bytesRead;
  }

  get isDrained(): boolean {
    return this.dump.isDrained;
  }

  async read(waitMs: number): Promise<LogEvent[]> {
    const events: LogEvent[] = [];
    await this.dump.read(waitMs, (event) => this.accept(event, events));
    await this.decoder.complete(this.side);
    if (this.heartbeats >= HEARTBEATS_A_LOOK && this.isDrained) await this.requireEnd();
    return events;
  }

  /** A source keeps its binlog by age, whoever reads it. */
  acknowledge(): void {}

  /** All of the binlog is sent, so its end is known without asking. */
  prod(): void {}

  close(): void {
    this.dump.close();
  }

  /** After RESET MASTER, the source's sender may wait on in the deleted file, and send heartbeats as if all were well. */
  private async requireEnd(): Promise<void> {
    const { position } = this.transactions;
    const end = await this.endOfLog();
    if (end < position) throw replaced();
    if (end > position && this.isOwed) throw this.dump.lost('it does not send the end of its binlog');
    this.isOwed = end > position;
    this.heartbeats = 0;
  }

  private accept(event: BinlogEvent, events: LogEvent[]): void {
    const { type, header } = event;
    if (HEARTBEATS.includes(type)) return void this.heartbeats++;
    this.heartbeats = 0;
    this.isOwed = false;
    if (type === ROTATE) return this.rotate(event);
    if (type === FORMAT_DESCRIPTION) return this.beginFile(event, events);
    if (header[17] & ARTIFICIAL) return;
    if (!this.isProven) return this.prove(event, events);
    this.endedCleanly = type === STOP;
    if (!this.transactions.accept(event, events)) return;
    // The header has only 32 bits of the offset, and one transaction can take a file past that.
    this.offset += (header.readUInt32LE(13) - this.offset) >>> 0;
    this.boundary(this.proofOf(event), events, header.readUInt32LE(0) * 1000);
  }

  private boundary(proof: string, events: LogEvent[], time?: number): void {
    const position = this.file! | BigInt(this.offset);
    this.transactions.position = position;
    events.push({ kind: 'boundary', position, proof, time });
  }

  private proofOf({ size, digest }: BinlogEvent): string {
    return `${this.stamp!}/${size}/${digest}`;
  }

  private prove(event: BinlogEvent, events: LogEvent[]): void {
    if (this.proofOf(event) !== this.start.proof) throw replaced();
    this.isProven = true;
    this.endedCleanly = event.type === STOP;
    this.offset += event.size;
    this.boundary(this.start.proof, events);
  }

  /** A file's last event names the next, and the source names each file again as it begins to send it. */
  private rotate({ header, body }: BinlogEvent): void {
    const file = binlogPosition(body.toString('utf8', 8), 0);
    if (this.file === undefined || this.file === file) return void (this.file = file);
    if (!this.isProven || file < this.file) throw replaced();
    const isWritten = header.readUInt32LE(0) !== 0;
    if (!isWritten && !this.endedCleanly) {
      const doubtful = this.isDurable ? this.tables.filter(({ shape }) => shape.unversioned) : this.tables;
      this.transactions.refuse(doubtful, 'the source crashed, and its tables may not agree with its binlog');
    }
    this.transactions.abandon();
    this.file = file;
    this.offset = 0;
  }

  private beginFile(event: BinlogEvent, events: LogEvent[]): void {
    const isFirst = this.stamp === undefined;
    this.stamp = fileStamp(event);
    if (isFirst && this.stamp !== this.start.proof.split('/')[0]) throw replaced();
    if (!isFirst) this.offset = event.header.readUInt32LE(13);
    if (this.isProven) this.boundary(this.stamp, events);
  }
}

function replaced(): StaleCopies {
  return new StaleCopies('the binlog is not the one that was being read');
}
