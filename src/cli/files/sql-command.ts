import type { Command } from 'commander';
import pg from 'pg';
import { connected, withConnectionFlags, type ConnectionFlags } from '../connected.js';
import { printResults } from '../print-results.js';
import { formatFlag, FORMATS } from '../result-formats.js';

/** A SQL constant for something that the user typed. */
export function text(value: string | undefined): string {
  return value === undefined ? 'NULL' : pg.escapeLiteral(value);
}

export function texts(values: readonly string[] | undefined): string {
  return values === undefined ? 'NULL' : `ARRAY[${values.map(text).join(', ')}]::text[]`;
}

/** Takes the command's arguments and then its flags. Annotate the parameters. */
type Statement = (...args: never[]) => string;

const sqlOf = (statement: Statement, command: Command): string =>
  statement(...([...(command.processedArgs as unknown[]), command.opts()] as never[]));

/** Makes a command print the rows of one query. */
export function lists(command: Command, statement: Statement): void {
  command.addOption(formatFlag());
  withConnectionFlags(command).action(() => {
    const flags = command.opts<ConnectionFlags & { format: keyof typeof FORMATS }>();
    const sql = sqlOf(statement, command);
    return connected({ ...flags, mustExist: true }, async (client) =>
      printResults(client, sql, await FORMATS[flags.format]({}), process.stdout),
    );
  });
}

/** Makes a command run one statement, and say what it did. `outcome` is given the statement's one number, if it has one. */
export function changes(command: Command, statement: Statement, outcome: (count: number) => string): void {
  withConnectionFlags(command).action(async () => {
    const sql = sqlOf(statement, command);
    const { rows } = await connected(command.opts(), (client) =>
      client.query<string[]>({ text: sql, rowMode: 'array' }),
    );
    console.log(outcome(Number(rows[0]?.[0] ?? 0)));
  });
}

/** A query of how many of the calls, one for each row of `from`, changed something. */
export function countChanges(call: string, from: string): string {
  return `SELECT count(*) FILTER (WHERE changed) FROM (SELECT ${call} AS changed FROM ${from}) calls`;
}
