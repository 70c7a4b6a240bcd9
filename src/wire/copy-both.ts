import type { CopyBoth } from '../session/replication-link.js';
import { FatalError, type MessageReader } from './message-reader.js';
import type { MessageWriter } from './message-writer.js';

/** Puts the connection into copy-both mode. */
export function copyBoth(reader: MessageReader, writer: MessageWriter): CopyBoth {
  writer.copyResponse('W', false, 0);
  writer.flush();
  return {
    send(write) {
      const start = writer.begin('d');
      try {
        write(writer.out);
      } catch (error) {
        writer.out.length = start - 1;
        throw error;
      }
      writer.end(start);
    },
    get isFull() {
      return writer.isFull;
    },
    async flush(signal) {
      if (!writer.flush()) await writer.drained(signal);
    },
    encode: (text) => (writer.encoding.isUtf8 ? text : writer.encoding.encode(text)),
    async receive(signal) {
      const message = await reader.next(signal);
      if (message?.type === 'd') return message.body;
      if (message?.type === 'c') return undefined;
      if (!message || message.type === 'X')
        throw new FatalError('connection_failure', 'the replication client has left');
      throw new FatalError('protocol_violation', `invalid standby message type "${message.type}"`);
    },
    end() {
      writer.message('c');
      // libpq reads one completion for the copy, and another for the command.
      writer.message('C', 'COPY 0');
    },
  };
}
