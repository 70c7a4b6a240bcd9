// The default run must differ from Postgres in exactly the statements that edge-differences.json records.
//   EDGE_ONLY=PATTERN        tries only the signatures that match
//   EDGE_RECORD=1            rewrites their records, if edge-known.ts explains each difference
//   EDGE_COUNT, EDGE_SEED    try other values; these have no records, so edge-known.ts alone judges them
import { readFileSync, writeFileSync } from 'node:fs';
import type pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { connected } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';
import { edgeCalls, randomFor } from './edge-calls.js';
import { compareCall, type Difference } from './edge-comparison.js';
import { isKnown } from './edge-known.js';

const RECORDS = 'test/functions/edge-differences.json';
const DEFAULTS = { count: 4, seed: 1 };
const { EDGE_COUNT, EDGE_SEED, EDGE_ONLY = '', EDGE_RECORD } = process.env;
const count = Number(EDGE_COUNT ?? DEFAULTS.count);
const seed = Number(EDGE_SEED ?? DEFAULTS.seed);

type Found = Difference & { signature: string; zone: string };

const isChosen = ({ signature }: { signature: string }) => new RegExp(EDGE_ONLY).test(signature);
const keyOf = ({ signature, sql }: Found) => `${signature} ${sql}`;
const sorted = (found: Found[]) => found.toSorted((a, b) => Buffer.from(keyOf(a)).compare(Buffer.from(keyOf(b))));

async function compareAll(postgres: pg.Client, gateway: pg.Client) {
  const onBoth = (sql: string) => Promise.all([postgres.query(sql), gateway.query(sql)]);
  await onBoth("create type mood as enum ('sad', 'ok', 'happy')");
  const found: Found[] = [];
  let compared = 0;
  for (const call of edgeCalls(seed).filter(isChosen)) {
    const random = randomFor(call.signature, seed);
    const zone = random.pick(['UTC', 'America/New_York']);
    await onBoth(`set time zone '${zone}'`);
    const result = await compareCall(call, postgres, gateway, count, random);
    found.push(...result.differences.map((difference) => ({ signature: call.signature, zone, ...difference })));
    compared += result.compared;
  }
  return { found: sorted(found), compared };
}

test(
  'functions, operators, aggregates and casts agree with Postgres on edge values',
  { timeout: 3_600_000 },
  async () => {
    const servers = await Promise.all([startPostgres(), startGateway()]);
    onTestFinished(async () => void (await Promise.all(servers.map((server) => server.stop()))));
    const { found, compared } = await connected(servers[0].url, (postgres) =>
      connected(servers[1].url, (gateway) => compareAll(postgres, gateway)),
    );
    expect(compared).toBeGreaterThan(EDGE_ONLY ? 0 : 2000);
    expect(found.filter((difference) => !isKnown(difference))).toEqual([]);
    if (count !== DEFAULTS.count || seed !== DEFAULTS.seed) return;

    const recorded: Found[] = JSON.parse(readFileSync(RECORDS, 'utf8'));
    if (EDGE_RECORD) {
      const others = recorded.filter((record) => !isChosen(record));
      writeFileSync(RECORDS, `${JSON.stringify(sorted([...others, ...found]), null, 2)}\n`);
    } else {
      expect(found, `if the change is meant, EDGE_RECORD=1 rewrites ${RECORDS}`).toEqual(recorded.filter(isChosen));
    }
  },
);
