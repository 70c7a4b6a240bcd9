import { randomInt } from 'node:crypto';
import { crc32 } from 'node:zlib';
import type { SourceAddress } from '../../source-address.js';
import { FrameReader, type Framing } from '../frame-reader.js';
import { StaleCopies } from '../log-source.js';
import { connectionLost } from '../side-connection.js';
import { mysqlSide, sourceError } from './mysql-link.js';

export const EVENT_HEADER_BYTES = 19;
export const [STOP, ROTATE, FORMAT_DESCRIPTION] = [3, 4, 15];

const PACKETS: Framing = { headerBytes: 4, length: (bytes, at) => 4 + bytes.readUIntLE(at, 3) };
const LONGEST_PACKET = 0xffffff;
const COM_BINLOG_DUMP = 0x12;
const CANNOT_READ_LOG = 1236;
const HEARTBEAT_NANOSECONDS = 400_000_000;

/** One event, checked and without its checksum. */
export interface BinlogEvent {
  readonly type: number;
  readonly header: Buffer;
  readonly body: Buffer;
  /** With its checksum. */
  readonly size: number;
  readonly digest: number;
}

/** Names a binlog file by who began it and when, from its first event. */
export function fileStamp({ header }: BinlogEvent): string {
  return `${header.readUInt32LE(5)}.${header.readUInt32LE(0)}`;
}

/** The events that a source sends to a replica, from a place in one of its files on. */
export class BinlogDump {
  private pieces: Buffer[] = [];
  private hasChecksums = false;

  private constructor(
    private readonly frames: FrameReader,
    private readonly address: SourceAddress,
  ) {}

  static async start(address: SourceAddress, signal: AbortSignal, file: string, offset: number): Promise<BinlogDump> {
    if (offset >= 2 ** 32) throw new StaleCopies('a replica cannot start so far into a binlog file');
    const side = mysqlSide(address, signal);
    try {
      await side.ask(`SET @master_binlog_checksum = @@global.binlog_checksum, @source_binlog_checksum = @@global.binlog_checksum,
        @master_heartbeat_period = ${HEARTBEAT_NANOSECONDS}, @source_heartbeat_period = ${HEARTBEAT_NANOSECONDS},
        @mariadb_slave_capability = 4`);
      const { socket } = await side.open();
      const command = Buffer.concat([Buffer.alloc(15), Buffer.from(file)]);
      command.writeUIntLE(command.length - 4, 0, 3);
      command[4] = COM_BINLOG_DUMP;
      command.writeUInt32LE(offset, 5);
      // A source evicts the reader that has the same server id, be it a replica or a copy of this pod.
      command.writeUInt32LE(randomInt(2 ** 30, 2 ** 32), 11);
      const dump = new BinlogDump(new FrameReader(socket, PACKETS, address, signal), address);
      socket.write(command);
      return dump;
    } catch (error) {
      side.close();
      throw error;
    }
  }

  get bytesRead(): number {
    return this.frames.bytesRead;
  }

  get isDrained(): boolean {
    return this.frames.isDrained;
  }

  read(waitMs: number, onEvent: (event: BinlogEvent) => void): Promise<void> {
    return this.frames.read(waitMs, (bytes, start, end) => {
      const isPart = end - start - 4 === LONGEST_PACKET;
      if (!isPart && this.pieces.length === 0) return onEvent(this.eventOf(bytes, start + 4, end));
      this.pieces.push(bytes.subarray(start + 4, end));
      if (isPart) return;
      const whole = Buffer.concat(this.pieces.splice(0));
      onEvent(this.eventOf(whole, 0, whole.length));
    });
  }

  close(): void {
    this.frames.close();
  }

  lost(reason: string): Error {
    return connectionLost(this.address, reason);
  }

  private eventOf(bytes: Buffer, packet: number, end: number): BinlogEvent {
    if (bytes[packet] !== 0) throw this.failure(bytes.subarray(packet, end));
    const start = packet + 1;
    const type = bytes[start + 4];
    if (type === FORMAT_DESCRIPTION) this.hasChecksums = bytes[end - 5] === 1;
    const digest = crc32(bytes.subarray(start, end - 4));
    const isSummed = digest === bytes.readUInt32LE(end - 4);
    // An event that the source makes up for us has no offset, and may come before the file says if it has checksums.
    const isMadeUp = bytes.readUInt32LE(start) === 0 || type === FORMAT_DESCRIPTION;
    if (this.hasChecksums && !isSummed && !isMadeUp) throw new StaleCopies('an event in the binlog is damaged');
    const bodyEnd = isSummed && (this.hasChecksums || isMadeUp) ? end - 4 : end;
    const split = start + EVENT_HEADER_BYTES;
    return {
      type,
      header: bytes.subarray(start, split),
      body: bytes.subarray(split, bodyEnd),
      size: end - start,
      digest,
    };
  }

  private failure(packet: Buffer): Error {
    if (packet[0] !== 0xff) return this.lost('it ended the binlog');
    const [errno, message] = [packet.readUInt16LE(1), packet.toString('utf8', 9)];
    if (errno === CANNOT_READ_LOG) return new StaleCopies(`the binlog is gone: ${message}`);
    return sourceError(this.address, errno, message);
  }
}
