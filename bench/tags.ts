// Two-tag searches over file records with three tags each; scale 1 is 10 million records.
// tsx bench/tags.ts [--scale 1] [--no-postgres] [--only 'rare and'] [--pod FILE, which is kept and used again]
import { existsSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { startPostgres } from '../test/support/postgres.js';
import { figure, median, megabytes, memory, printHeader, printRow, timed } from './queries/measure.js';
import { asPeer, POSTGRES_SETTINGS, serve, type Server } from './queries/peers.js';

const { values: flags } = parseArgs({
  options: {
    scale: { type: 'string', default: '1' },
    pod: { type: 'string' },
    only: { type: 'string', default: '' },
    'no-postgres': { type: 'boolean' },
  },
});
const files = Math.round(Number(flags.scale) * 1e7);
const BATCH = 2_500_000;

/** A number that looks random, from the file's number `i`, in SQL that both servers work out alike. */
const hash = (salt: number) => `((i * ${salt} % 2147483647) * ((i + 1) * 48271 % 2147483647) % 2147483647)`;
/** Four files in five have one of eight common values. The rest have rare ones, of about 100 files each. */
const skewed = (word: string, salt: number) =>
  `CASE WHEN ${hash(salt)} % 10 < 8 THEN '${word} ' || ${hash(salt)} % 10 ELSE 'rare ${word} ' || ${hash(69621)} % ${Math.ceil(files / 500)} END`;
const TAGS = {
  'person.firstName': skewed('name', 16807),
  'place.city': skewed('city', 39373),
  'device.camera': `'camera ' || ${hash(630360016)} % 4`,
};

type Pair = [tag: keyof typeof TAGS, value: string];
const SEARCHES: Record<string, [Pair, Pair]> = {
  'common (10%) and common (10%)': [
    ['person.firstName', 'name 3'],
    ['place.city', 'city 5'],
  ],
  'common (10%) and common (25%)': [
    ['person.firstName', 'name 3'],
    ['device.camera', 'camera 1'],
  ],
  'rare and rare': [
    ['person.firstName', 'rare name 7'],
    ['place.city', 'rare city 7'],
  ],
  'rare and common (25%)': [
    ['person.firstName', 'rare name 7'],
    ['device.camera', 'camera 1'],
  ],
};

const seconds = (start: number) => `${figure((performance.now() - start) / 1000)} s`;
const numbers = (from: number, to: number) => `generate_series(${from}::int8, ${to}) i`;

async function loadPod(path: string) {
  const server = await asPeer('gateway', await serve(path));
  try {
    const start = performance.now();
    for (let done = 0; done < files; done += BATCH) {
      const name = `'/disk' || 100 + i / 1000000 || '/album' || i / 1000 % 1000 || '/IMG_' || i || '.jpg'`;
      const batch = numbers(done, Math.min(done + BATCH, files) - 1);
      const [[first]] = await server.rows(
        `SELECT min(didgets.register_file(${name}, ${hash(7)} % 9000000)) FROM ${batch}`,
      );
      for (const [tag, value] of Object.entries(TAGS))
        await server.rows(`SELECT count(didgets.tag(${first} + i - ${done}, '${tag}', ${value})) FROM ${batch}`);
      if (files > 1e7) console.error(`${figure(Math.min(done + BATCH, files))} records after ${seconds(start)}`);
    }
    console.log(`Gateway: loaded in ${seconds(start)}, peak memory ${memory(server.pid, 'VmHWM')}`);
  } finally {
    await server.stop();
  }
}

/** A tag table with the index that suits these searches best: each is answered from the index alone, in order of file. */
async function loadPostgres(server: Server) {
  const start = performance.now();
  await server.rows('CREATE UNLOGGED TABLE file_tags (file int8, tag int2, value text COLLATE "C")');
  for (const [tag, value] of Object.values(TAGS).entries())
    await server.rows(`INSERT INTO file_tags SELECT i, ${tag}, ${value} FROM ${numbers(0, files - 1)}`);
  await server.rows('CREATE INDEX ON file_tags (tag, value, file)');
  await server.rows('VACUUM (ANALYZE, FREEZE) file_tags');
  const [[bytes]] = await server.rows(`SELECT pg_total_relation_size('file_tags')`);
  console.log(`Postgres: tags alone loaded in ${seconds(start)}, ${megabytes(Number(bytes))}`);
}

const gatewaySql = (pairs: Pair[]) => `SELECT id FROM didgets.find_all('${pairs.flat().join(`', '`)}')`;

function postgresSql(pairs: Pair[]) {
  const [one, other] = pairs.map(
    ([tag, value]) =>
      `(SELECT file AS id FROM file_tags WHERE tag = ${Object.keys(TAGS).indexOf(tag)} AND value = '${value}')`,
  );
  return `SELECT id FROM ${one} one JOIN ${other} other USING (id)`;
}

/** The gateway keeps a common value's ids until its tag changes. This times the two searches that follow a change. */
async function afterChange(gateway: Server, pairs: Pair[], sql: string) {
  const [[id]] = await gateway.rows('SELECT min(id) FROM didgets.files');
  const times: number[][] = [[], []];
  for (let run = 0; run < 3; run++) {
    for (const [tag] of pairs)
      for (const change of ['tag', 'untag']) await gateway.rows(`SELECT didgets.${change}(${id}, '${tag}', 'passing')`);
    for (const each of times) {
      const start = performance.now();
      await gateway.rows(sql);
      each.push(performance.now() - start);
    }
  }
  return times.map(median);
}

async function search(gateway: Server, postgres: Server | undefined) {
  printHeader(
    'Two tags, ms',
    'Found',
    'Gateway, first',
    'Gateway, second',
    'Gateway, later',
    'Postgres',
    'Postgres / gateway',
  );
  for (const [name, pairs] of Object.entries(SEARCHES)) {
    if (!name.startsWith(flags.only)) continue;
    const [ours, theirs] = [gatewaySql(pairs), postgresSql(pairs)];
    const numbered = `SELECT count(*), sum(substring(name, '\\d+')::int8) FROM (${ours}) found JOIN didgets.files USING (id)`;
    const [found] = await gateway.rows(numbered);
    const [expected] = (await postgres?.rows(`SELECT count(*), sum(id) FROM (${theirs}) found`)) ?? [found];
    if (found.join() !== expected.join()) throw new Error(`${name}: found ${found.join()}, against ${expected.join()}`);
    const forms = { count: (sql: string) => `SELECT count(*) FROM (${sql}) found`, ids: (sql: string) => sql };
    for (const [form, wrap] of Object.entries(forms)) {
      const [first, second] = await afterChange(gateway, pairs, wrap(ours));
      const time = await timed(() => gateway.rows(wrap(ours)), 5);
      const rival = postgres ? await timed(() => postgres.rows(wrap(theirs)), 5) : NaN;
      printRow(`${name}, ${form}`, Number(found[0]), first, second, time, rival, rival / time);
    }
  }
}

const folder = mkdtempSync(join(tmpdir(), 'didgets-bench-'));
const pod = flags.pod ?? join(folder, 'tags.pod');
const servers: Server[] = [];
try {
  console.log(`${figure(files)} file records; load average ${figure(loadavg()[0])}`);
  if (!existsSync(pod)) await loadPod(pod);
  console.log(`Pod: ${megabytes(statSync(pod).size)}`);
  servers.push(await asPeer('gateway', await serve(pod)));
  if (!flags['no-postgres']) {
    servers.push(await asPeer('postgres', await startPostgres(POSTGRES_SETTINGS)));
    await loadPostgres(servers[1]);
  }
  await search(servers[0], servers[1]);
  console.log(
    `\nGateway's peak memory while searching: ${memory(servers[0].pid, 'VmHWM')}; load average ${figure(loadavg()[0])}`,
  );
} finally {
  for (const server of servers) await server.stop();
  rmSync(folder, { recursive: true, force: true });
}
