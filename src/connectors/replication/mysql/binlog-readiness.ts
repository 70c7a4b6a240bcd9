import mysql from 'mysql2';
import { PgError } from '../../../types/pg-error.js';
import { notReady, type TableShape } from '../log-source.js';
import type { SideConnection, TextRow } from '../side-connection.js';
import { readVariables } from './mysql-link.js';

/** Each with the value that it must have, where the server has it at all. */
const DYNAMIC = {
  binlog_format: 'ROW',
  binlog_row_image: 'FULL',
  binlog_transaction_compression: 'OFF',
  binlog_row_value_options: '',
};

export interface Probes {
  /** SHOW MASTER STATUS. */
  status(): Promise<TextRow | undefined>;
  /** Reads the first event of a file. */
  read(file: string): Promise<unknown>;
}

/** Undefined when the source refuses it for want of a privilege. */
async function permitted<Result>(work: Promise<Result>): Promise<{ result: Result } | undefined> {
  try {
    return { result: await work };
  } catch (error) {
    if (error instanceof PgError && error.code === '42501') return undefined;
    throw error;
  }
}

/** Rejects with what is missing on the source, and the statements that supply it. */
export async function requireReady(
  side: SideConnection,
  server: string,
  tables: readonly TableShape[],
  probes: Probes,
): Promise<void> {
  const variables = await readVariables(side, [...Object.keys(DYNAMIC), 'log_bin', 'log_slave_updates', 'server_id']);
  const problems: string[] = [];
  const statements: string[] = [];
  const lacks = (problem: string, statement: string): void => {
    problems.push(problem);
    statements.push(statement);
  };
  const restart = (options: string): string => `-- Restart the server with ${options}`;

  if (variables.get('log_bin') !== 'ON' || variables.get('server_id') === '0')
    lacks('The binlog is off.', restart(`--log-bin --server-id=${Number(variables.get('server_id')) || 1}`));
  for (const [name, wanted] of Object.entries(DYNAMIC)) {
    const value = variables.get(name) ?? wanted;
    if (value !== wanted)
      lacks(`${name} is ${value}.`, `SET GLOBAL ${name} = '${wanted}'; -- and in its configuration`);
  }
  if (variables.get('log_slave_updates') === 'OFF' && (await isReplica(side)))
    lacks('It is a replica that does not log what it replicates.', restart('--log-slave-updates'));

  const status = await permitted(probes.status());
  const [file, , , only, ignored] = status?.result?.map((cell) => cell ?? '') ?? [];
  const mayRead = file ? await permitted(probes.read(file)) : await hasReplicaGrant(side);
  const missing = [...(mayRead ? [] : ['REPLICATION SLAVE']), ...(status ? [] : ['REPLICATION CLIENT'])];
  if (missing.length > 0) {
    const account = (await side.ask('SELECT CURRENT_USER()'))[0][0]!;
    const at = account.lastIndexOf('@');
    const quoted = `${mysql.escape(account.slice(0, at))}@${mysql.escape(account.slice(at + 1))}`;
    lacks(`User ${quoted} may not read the binlog.`, `GRANT ${missing.join(', ')} ON *.* TO ${quoted};`);
  }
  for (const schema of new Set(tables.map((table) => table.schema))) {
    if (only && !only.split(',').includes(schema))
      lacks(`Database ${schema} is not logged.`, restart(`--binlog-do-db=${schema}`));
    if (ignored && ignored.split(',').includes(schema))
      lacks(`Database ${schema} is not logged.`, restart(`no --binlog-ignore-db=${schema}`));
  }
  if (problems.length > 0) throw notReady(server, problems, statements);
}

async function hasReplicaGrant(side: SideConnection): Promise<boolean> {
  const grants = await side.ask('SHOW GRANTS');
  return grants.some(([grant]) => /^GRANT .*(ALL PRIVILEGES|REPLICATION SLAVE).* ON \*\.\* /.test(grant!));
}

/** The status variables need no privilege, but only MariaDB has this one. */
async function isReplica(side: SideConnection): Promise<boolean> {
  const [running] = await side.ask(`SHOW GLOBAL STATUS LIKE 'Slaves_running'`);
  if (Number(running?.[1]) > 0) return true;
  return (
    (
      await side
        .ask('SHOW SLAVE STATUS')
        .catch(() => side.ask('SHOW REPLICA STATUS'))
        .catch(() => [])
    ).length > 0
  );
}
