import type { Command } from 'commander';
import { connected, withConnectionFlags, type ConnectionFlags } from '../connected.js';
import { counted, printable } from '../report.js';

interface ServerRow {
  readonly server: string;
  readonly state: string;
  readonly lag: string | null;
  readonly position: string | null;
  readonly retained: string | null;
  readonly tables: string;
  readonly error: string | null;
  readonly warning: string | null;
}

type StandbyRow = Pick<ServerRow, 'state' | 'lag' | 'position' | 'error'> & { readonly source: string };

interface TableRow {
  readonly server: string;
  readonly name: string;
  readonly state: string;
  readonly reason: string;
}

const SERVERS = `SELECT server, state, round(extract(epoch FROM lag), 1) AS lag, position,
  pg_size_pretty(retained_bytes) AS retained, tables, error, warning FROM didgets.replication ORDER BY server`;
const TABLES = `SELECT server, schema || '.' || name AS name, state, reason FROM didgets.followed_tables
  WHERE state <> 'streaming' ORDER BY 2`;

const STANDBY = `SELECT source, state, round(extract(epoch FROM lag), 1) AS lag, position, error FROM didgets.standby`;

export function addStatus(program: Command): void {
  const command = program
    .command('status')
    .description('show how far a primary or each followed source has been read; fails if one is stuck');
  withConnectionFlags(command).action((flags: ConnectionFlags) =>
    connected({ ...flags, mustExist: true }, async (client) => {
      const standby = (await client.query<StandbyRow>(STANDBY)).rows.at(0);
      if (standby?.error) process.exitCode = 1;
      if (standby) return console.log(printable(describeStandby(standby)));
      const servers = (await client.query<ServerRow>(SERVERS)).rows;
      const tables = (await client.query<TableRow>(TABLES)).rows;
      if (servers.length === 0) console.log('No source is followed. Start with: didgets import URL --follow');
      for (const server of servers) console.log(printable(describe(server, tables)));
      if (servers.some(({ error }) => error !== null)) process.exitCode = 1;
    }),
  );
}

const stateText = (state: string): string => (state === 'stopped' ? 'stopped until didgets serve runs' : state);

function describeStandby({ source, state, lag, position, error }: StandbyRow): string {
  const facts = [stateText(state), lag && `${lag} s behind`, position && `at ${position}`];
  return `standby of ${source}: ${facts.filter(Boolean).join(', ')}${error === null ? '' : `\n  error: ${error}`}`;
}

function describe(row: ServerRow, tables: readonly TableRow[]): string {
  const { server, state, lag, position, retained, error, warning } = row;
  const facts = [
    stateText(state),
    counted(Number(row.tables), 'table'),
    lag && `${lag} s behind`,
    position && `at ${position}`,
    retained && `${retained} of WAL kept`,
  ];
  const details = [
    ...tables
      .filter((table) => table.server === server)
      .map((table) => `${table.name}: ${table.state}, since ${table.reason}`),
    ...(warning?.split('\n').map((line) => `warning: ${line}`) ?? []),
    ...(error === null ? [] : `error: ${error}`.split('\n')),
  ];
  return [`${server}: ${facts.filter(Boolean).join(', ')}`, ...details.map((line) => `  ${line}`)].join('\n');
}
