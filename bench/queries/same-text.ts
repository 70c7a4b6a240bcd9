import { geometricMean, printHeader, printRow, timed } from './measure.js';
import type { Peer } from './peers.js';

/** Suites over one table that the gateway and Postgres each fill by the same SQL. The answers must be equal as text. */

/** SQL for a number below `limit` that looks random and depends only on the row number `i`. */
export const draw = (salt: number, limit: number) =>
  `((i::int8 * ${7919 + salt * 104_729} + ${salt}) % 10000019 % ${limit})`;

export interface Suite {
  readonly table: string;
  readonly setUp: readonly string[];
  readonly queries: readonly { name: string; sql: string }[];
}

export async function runSameText({ table, setUp, queries }: Suite, servers: Peer[]) {
  if (queries.length === 0) return;
  for (const server of servers) for (const sql of setUp) await server.rows(sql);
  const [[rows]] = await servers[0].rows(`select count(*) from ${table}`);
  printHeader(`Over ${Number(rows).toLocaleString('en')} rows, ms`, 'Gateway', 'Postgres', 'Postgres / gateway');
  const ratios = [];
  for (const { name, sql } of queries) {
    const answers = new Set<string>();
    const times = { gateway: NaN, postgres: NaN, duckdb: NaN };
    for (const server of servers) {
      answers.add(JSON.stringify(await server.rows(sql)));
      times[server.name] = await timed(() => server.rows(sql));
    }
    if (answers.size > 1) throw new Error(`${name}: the answers differ: ${[...answers].join('\n')}`);
    ratios.push(times.postgres / times.gateway);
    printRow(name, times.gateway, times.postgres, ratios.at(-1)!);
  }
  printRow('**geometric mean**', '', '', geometricMean(ratios));
  for (const server of servers) await server.rows(`drop table ${table}`);
}
