import { parse, serialize } from 'pg-protocol';
import type { Socket } from 'node:net';
import { connect } from './client.js';

export { serialize as send };

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- pg-protocol gives no union of its messages
type Message = Record<string, any>;

/** All of a message that two servers should agree on. */
function summary(message: Message): string {
  const details: Record<string, () => unknown> = {
    error: () => [message.severity, message.code, message.position],
    notice: () => [message.severity, message.code],
    commandComplete: () => message.text,
    readyForQuery: () => message.status,
    dataRow: () => message.fields,
    parameterDescription: () => message.dataTypeIDs,
    parameterStatus: () => [message.parameterName, message.parameterValue],
    rowDescription: () =>
      message.fields.map((field: Message) => [
        field.name,
        field.tableID > 0,
        field.columnID,
        field.dataTypeID,
        field.dataTypeSize,
        field.dataTypeModifier,
        field.format,
      ]),
    copyData: () => message.chunk.toString('latin1'),
    copyInResponse: () => [message.binary, message.columnTypes],
    copyOutResponse: () => [message.binary, message.columnTypes],
  };
  return message.name in details ? `${message.name} ${JSON.stringify(details[message.name]())}` : message.name;
}

/** A logged-in connection that sends and hears single protocol messages. */
export async function rawClient(url: string) {
  const client = await connect(url);
  const { connection, processID, secretKey } = client as unknown as {
    connection: { stream: Socket };
    processID: number;
    secretKey: number;
  };
  const socket = connection.stream.removeAllListeners('data');
  const heard: string[] = [];
  let wake = () => {};
  const hear = (line: string) => (heard.push(line), wake());
  void parse(socket, (message) => hear(summary(message)));
  socket.on('close', () => hear('closed'));
  return {
    socket,
    pid: processID,
    secret: secretKey,
    write: (...messages: Buffer[]) => socket.write(Buffer.concat(messages)),
    /** All that comes up to the next message of this name, or to the end of the connection. */
    async until(name = 'readyForQuery') {
      for (;;) {
        const at = heard.findIndex((line) => line.startsWith(name) || line === 'closed');
        if (at >= 0) return heard.splice(0, at + 1);
        await new Promise<void>((resolve) => (wake = resolve));
      }
    },
    close: () => socket.destroy(),
  };
}

export function rawMessage(type: string, body: Buffer | string) {
  const head = Buffer.from(`${type}\0\0\0\0`);
  head.writeInt32BE(Buffer.from(body).length + 4, 1);
  return Buffer.concat([head, Buffer.from(body)]);
}
