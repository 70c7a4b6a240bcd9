import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { serialize as send } from 'pg-protocol';
import { connect } from '../../test/support/client.js';
import { timed } from './measure.js';
import type { Server } from './peers.js';

/** A connection that counts messages and keeps none, so that the client costs next to nothing. */
async function counter(url: string) {
  const client = await connect(url);
  const socket = (client as unknown as { connection: { stream: Socket } }).connection.stream.removeAllListeners('data');
  /** Sends, reads up to ReadyForQuery, and gives the number of messages of one type. */
  const exchange = (messages: Buffer, counted = 'D') =>
    new Promise<number>((resolve, reject) => {
      let [count, skip, head] = [0, 0, Buffer.alloc(0)];
      const read = (given: Buffer) => {
        const chunk = head.length > 0 ? Buffer.concat([head, given]) : given;
        let at = skip;
        for (const wanted = counted.charCodeAt(0); at + 5 <= chunk.length; at += 1 + chunk.readInt32BE(at + 1)) {
          if (chunk[at] === wanted) count++;
          else if (chunk[at] === 69) reject(new Error(chunk.toString('utf8', at + 5, at + 300)));
          else if (chunk[at] === 90) {
            socket.off('data', read);
            resolve(count);
          }
        }
        [skip, head] = [Math.max(0, at - chunk.length), Buffer.from(chunk.subarray(at))];
      };
      socket.on('data', read).write(messages);
    });
  return { exchange, close: () => socket.destroy() };
}

export async function sendRows({ url }: Server, count: number, binary: boolean) {
  const { exchange, close } = await counter(url);
  const text = `select id, name, email, city, age, balance, joined, last_seen from customers where id <= ${count}`;
  const messages = Buffer.concat([send.parse({ text }), send.bind({ binary }), send.execute({}), send.sync()]);
  const once = async () => {
    if ((await exchange(messages)) !== count) throw new Error('rows are missing');
  };
  await once();
  return timed(once, 5).finally(close);
}

/** One transaction, sent as pgjdbc sends a batch: a Sync after every 256 executions. */
export async function insertBatch(server: Server, count: number) {
  const { exchange, close } = await counter(server.url);
  await server.rows('create table batch (id int primary key, name text, amount numeric(10,2), day date)');
  await exchange(
    Buffer.concat([send.parse({ name: 'add', text: 'insert into batch values ($1, $2, $3, $4)' }), send.sync()]),
  );
  let id = 0;
  const one = () => [
    send.bind({ statement: 'add', values: [String(++id), `name ${id}`, `${id % 1000}.25`, '2024-05-06'] }),
    send.execute({}),
  ];
  const runs = Array.from({ length: 16 }, () =>
    Array.from({ length: Math.ceil(count / 256) }, (_, part) =>
      Buffer.concat([...Array.from({ length: Math.min(256, count - part * 256) }, one).flat(), send.sync()]),
    ),
  );
  let inserted = 0;
  const once = async () => {
    await exchange(send.query('begin'));
    for (const part of runs.shift()!) inserted += await exchange(part, 'C');
    await exchange(send.query('commit'));
  };
  await once();
  const ms = await timed(once, 5).finally(close);
  if ((await server.rows('select count(*) from batch'))[0][0] !== String(inserted)) throw new Error('rows are missing');
  await server.rows('drop table batch');
  return ms;
}

/** The mean latency in ms of one pgbench client, after a warm-up. */
export async function latency(
  { url }: Server,
  script: string,
  mode: 'simple' | 'prepared',
  pgbench: string,
  folder: string,
) {
  const file = join(folder, 'pgbench.sql');
  writeFileSync(file, `${script}\n`);
  const run = (seconds: number) =>
    promisify(execFile)(pgbench, ['-n', '-M', mode, '-T', String(seconds), '-f', file, url]);
  await run(1);
  return 1000 / Number(/tps = ([\d.]+)/.exec((await run(2)).stdout)![1]);
}
