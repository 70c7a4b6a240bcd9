import type { CopyChannel } from '../commands/copy/copy-channel.js';
import { yieldIfDue } from '../scheduling/time-slice.js';
import { PgError } from '../types/pg-error.js';
import { FatalError, type MessageReader } from './message-reader.js';
import type { MessageWriter } from './message-writer.js';

/** Clients send a line a message, or a few kilobytes. Lines are joined, up to this size. */
const JOINED_BYTES = 4096;

export function copyChannel(reader: MessageReader, writer: MessageWriter): CopyChannel {
  return {
    async *receive(binary, columnCount, signal) {
      writer.copyResponse('G', binary, columnCount);
      writer.flush();
      let parts: Buffer[] = [];
      for (let size = 0; ;) {
        let message = size < JOINED_BYTES ? reader.take() : undefined;
        if (!message && size > 0) {
          yield parts.length === 1 ? parts[0] : Buffer.concat(parts);
          [parts, size] = [[], 0];
          await yieldIfDue(signal);
        }
        message ??= await reader.next(signal);
        if (!message)
          throw new FatalError('connection_failure', 'unexpected EOF on client connection with an open transaction');
        const { type, body } = message;
        if (type === 'c') break;
        if (type === 'f')
          throw new PgError('query_canceled', `COPY from stdin failed: ${body.toString('utf8', 0, body.length - 1)}`);
        if (type === 'd') size += (parts.push(body), body.length);
        else if (type !== 'H' && type !== 'S')
          throw new FatalError(
            'protocol_violation',
            `unexpected message type 0x${type.charCodeAt(0).toString(16).toUpperCase()} during COPY from stdin`,
          );
      }
      if (parts.length > 0) yield Buffer.concat(parts);
    },
    startSending: (binary, columnCount) => writer.copyResponse('H', binary, columnCount),
    send: (rowCount, write) => writer.rows('d', rowCount, write),
    endSending: () => writer.message('c'),
  };
}
