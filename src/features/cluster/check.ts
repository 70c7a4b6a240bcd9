/** The part of a pod's check that is about its tables on servers: that each is there, with the shape that its record gives. */

import { describeRecord, type Problem } from '../../didgets/check/check-records.js';
import type { RemoteStorage } from '../../didgets/remote-storage.js';
import type { StatementContext } from '../../executor/statement.js';
import { quoteLiteral } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { remoteTablesIn, remoteTableSql } from './remote-names.js';
import { leaseFor, loginTo, openingSql } from './server/place.js';

export async function findProblems(context: StatementContext): Promise<Problem[]> {
  const { catalog } = context.env;
  const problems: Problem[] = [];
  const unreachable = new Map<number, string>();
  for (const record of remoteTablesIn(catalog)) {
    const storage = record.storedOn!;
    const server = `server "${catalog.get(storage.server)?.name}"`;
    const report = (problem: string): number => problems.push({ object: describeRecord(catalog, record), problem });
    try {
      if (unreachable.has(storage.server)) report(unreachable.get(storage.server)!);
      else for (const lack of await lacks(storage, context)) report(`${lack} on ${server}`);
    } catch (error) {
      context.env.signal.throwIfAborted();
      if (!(error instanceof PgError)) throw error;
      const problem = `it cannot be read from ${server}: ${error.message}`;
      if (error.code === '08001') unreachable.set(storage.server, problem);
      report(problem);
    }
  }
  return problems;
}

/** On a connection of its own, so that one table's failure hides no other. */
async function lacks(storage: RemoteStorage, { env, pod }: StatementContext): Promise<string[]> {
  const address = loginTo(env.catalog.require(storage.server, 'connector'), storage.role, env.catalog, pod);
  const lease = await leaseFor(pod, address, openingSql('read committed'), env.signal);
  try {
    const table = `${quoteLiteral(remoteTableSql(storage))}::regclass`;
    const found = await lease.connection.executeAll([
      `SELECT 'column', attname FROM pg_attribute WHERE attrelid = ${table} AND NOT attisdropped`,
      `SELECT 'rule', conname FROM pg_constraint WHERE conrelid = ${table}`,
      `SELECT 'rule', relname FROM pg_index JOIN pg_class ON oid = indexrelid WHERE indrelid = ${table} AND indisvalid`,
      // Every shard must answer.
      `SELECT 'rows', count(*) FROM ${remoteTableSql(storage)}`,
    ]);
    const missing = (kind: string, wanted: readonly { readonly name: string }[]): string[] =>
      wanted.map(({ name }) => name).filter((name) => !found.some((row) => row[0] === kind && row[1] === name));
    return [
      ...missing('column', storage.columns).map((name) => `column "${name}" is missing`),
      ...missing('rule', storage.rules).map((name) => `constraint or index "${name}" is missing`),
    ];
  } finally {
    await lease.release();
  }
}
