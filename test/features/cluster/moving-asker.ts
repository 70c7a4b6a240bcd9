// Runs a script with its tables on the server. Each is moved there as soon as it exists.
import type pg from 'pg';
import { connected, textRows } from '../../support/client.js';
import { askWithPosition, type Asker } from '../../support/script.js';
import { serverSql } from './cluster.js';

/** The limits that the manual states. A statement that meets one runs again with the tables back in the pod. */
const LIMITS = [
  /^cannot write to .* in one transaction$/,
  /cannot be stored on a foreign server: /,
  /, whose rows are on a foreign server$/,
  /, which is stored in another place$/,
  /must hold its distribution column/,
  /^cannot (update|drop|change the type of) distribution column/,
  /in a SERIALIZABLE transaction is not supported$/,
  /^distribution column .* cannot be null$/,
  /^deferring constraint .* on a cluster/,
  /^cannot create foreign key constraint/,
];

const TABLES = `SELECT c.oid::regclass::text, c.reloptions::text ~ 'server=',
    EXISTS (SELECT FROM pg_constraint WHERE contype = 'f' AND c.oid IN (conrelid, confrelid)),
    (SELECT attname FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum LIMIT 1)
  FROM pg_class c WHERE relkind = 'r' AND relpersistence <> 't' AND NOT relispartition AND c.oid >= 16384`;

export function movingAsker(serverUrl: string) {
  const counts = { moved: 0, asked: 0, refused: 0 };
  const tried = new Set<string>();
  let hasServer = false;
  let inTransaction: string[] = [];
  let mayHaveNewTables = false;

  const succeeds = (admin: pg.Client, sql: string) =>
    admin.query(sql).then(
      () => true,
      () => false,
    );

  /** A table is distributed by its first column if it can be. Those that keys link go together, as reference tables. */
  async function moveOut(admin: pg.Client) {
    if (!hasServer) await admin.query(serverSql(serverUrl));
    hasServer = true;
    const waiting = (await textRows(admin, TABLES)).filter(([, isThere]) => isThere !== 't');
    const move = (table: string | null, more = '') => `ALTER TABLE ${table} SET (server = 'big'${more});`;
    const linked = waiting.filter(([, , hasKeys]) => hasKeys === 't');
    if (linked.length > 0 && (await succeeds(admin, linked.map(([table]) => move(table)).join(''))))
      counts.moved += linked.length;
    for (const [table, , hasKeys, column] of waiting) {
      if (hasKeys === 't') continue;
      const distributed =
        !tried.has(table!) &&
        (await succeeds(admin, move(table, `, distributed_by = ${admin.escapeLiteral(column ?? '')}`)));
      if (distributed || (await succeeds(admin, move(table)))) counts.moved++;
      tried.add(table!);
    }
  }

  async function bringBack(admin: pg.Client) {
    const away = (await textRows(admin, TABLES)).filter(([, isThere]) => isThere === 't');
    await admin.query(away.map(([table]) => `ALTER TABLE ${table} RESET (server);`).join(''));
  }

  const ask: Asker = async (client, statement, expected, url) => {
    if (client.getTransactionStatus() === 'I') {
      inTransaction = [];
      if (mayHaveNewTables) await connected(url, moveOut);
      mayHaveNewTables = false;
    }
    mayHaveNewTables ||=
      /create (unlogged )?table|select .* into/is.test(statement) && !expected[0]?.startsWith('ERROR');
    let result = await settled(client, statement);
    counts.asked++;
    const { answer } = result;
    if ('error' in answer && LIMITS.some((limit) => limit.test(answer.message))) {
      counts.refused++;
      if (process.env.CLUSTER_REFUSALS) console.log(`${statement}\n  ${answer.message}`);
      await client.query('ROLLBACK');
      await connected(url, bringBack);
      for (const earlier of inTransaction) await settled(client, earlier);
      result = await settled(client, statement);
      mayHaveNewTables = true;
    }
    inTransaction.push(statement);
    return result;
  };
  return { ask, counts };
}

/** After an error the server says a moment later where the transaction stands. */
async function settled(client: pg.Client, statement: string) {
  const ready = new Promise((resolve) => client.connection.once('readyForQuery', resolve));
  const result = await askWithPosition(client, statement);
  await ready;
  return result;
}
