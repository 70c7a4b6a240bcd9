// Each kind of heavy statement alone, with the worst wait of a second client meanwhile.
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import { connected } from '../../test/support/client.js';
import { printHeader, printRow } from '../queries/measure.js';
import { peakMemory, residentMemory, whileProbed } from './measure.js';

const TIMEOUT_MS = 2000;
type Work = (client: pg.Client) => Promise<unknown>;

const list = (count: number, item: (n: number) => string, separator = ',') =>
  Array.from({ length: count }, (_, n) => item(n)).join(separator);
const statement =
  (sql: string): Work =>
  (client) =>
    client.query(sql);
const discard = () => new Writable({ write: (_chunk, _encoding, done) => done() });

/** Runs it to its end or to the timeout. */
const limited =
  (sql: string): Work =>
  (client) =>
    client.query(`SET LOCAL statement_timeout = ${TIMEOUT_MS}; ${sql}`).catch((error) => {
      if (error.code !== '57014') throw error;
    });

const LINES = list(10_000, (n) => `${n}\tthe quick brown fox ${n}\t${n}.25\t2024-02-29\n`, '');

const WORKLOADS: Record<string, () => Work> = {
  '`to_char` of 1 million numbers': () => limited(`SELECT max(to_char(amount + id, '9G999G999D99PR')) FROM big`),
  '`jsonb_path_query` over 1 million rows': () =>
    limited(
      `SELECT count(*) FROM big, jsonb_path_query(document || jsonb_build_object('id', id), '$.**.price ? (@ > 5)')`,
    ),
  'A back-reference over 1 million rows': () =>
    limited(String.raw`SELECT count(*) FROM big WHERE body ~ '(\w+) .*\1x'`),
  'One match that never ends': () =>
    limited(String.raw`SELECT repeat('a', 301) || '!' ~ '^(a*)(a*)(a*)(a*)(a*)(a*)\6\5\4\3\2\1!'`),
  'A cross join in the engine': () =>
    limited('SELECT count(*) FROM big a, big b WHERE a.id + b.region = b.id * a.region'),
  'An `INSERT` of 10 MB': () =>
    statement(
      `INSERT INTO loaded VALUES ${list(180_000, (n) => `(${n},'the quick brown fox ${n}',${n}.25,'2024-02-29')`)}`,
    ),
  'A string of 10 MB': () => statement(`INSERT INTO loaded (body) VALUES ('${'fox '.repeat(2_500_000)}')`),
  'An `IN` list of 100,000 keys': () =>
    statement(`SELECT count(*) FROM big WHERE id IN (${list(100_000, (n) => `${n * 7}`)})`),
  '`COPY` of 2 million rows in': () => (client) =>
    pipeline(Readable.from(Array(200).fill(LINES)), client.query(copyFrom('COPY loaded FROM STDIN'))),
  '`COPY` of 3 GB out, 20 kB a row': () => (client) =>
    pipeline(
      client.query(copyTo(`COPY (SELECT id, repeat(body, 264) FROM big WHERE id <= 150000) TO STDOUT`)),
      discard(),
    ),
};

export async function oneByOne(url: string, pid: number, only: string) {
  await connected(url, statement('CREATE TABLE loaded (id int, body text, amount numeric(12,2), day date)'));
  printHeader('While this runs', 'Seconds', '`SELECT 1`, ms', 'Look-up, ms', 'Login, ms', 'Added memory, MB');
  for (const [name, make] of Object.entries(WORKLOADS).filter(([each]) => new RegExp(only).test(each))) {
    const work = make();
    const idle = residentMemory(pid);
    const { result, constant, lookUp, login } = await connected(url, (client) =>
      whileProbed(url, async () => {
        const start = performance.now();
        const peak = await peakMemory(pid, () => work(client));
        return { seconds: (performance.now() - start) / 1000, peak };
      }),
    );
    printRow(name, result.seconds, ...[constant, lookUp, login].map((times) => Math.max(...times)), result.peak - idle);
  }
}
