import type { Command } from 'commander';
import { connected, withConnectionFlags, type ConnectionFlags } from '../connected.js';
import { counted, printable } from '../report.js';

const FAULTS = ['missing', 'extra', 'different'] as const;
type Result = Readonly<Record<'schema' | 'name' | 'rows' | 'mended' | (typeof FAULTS)[number], string>>;

export function addVerify(program: Command): void {
  const command = program
    .command('verify')
    .description('compare imported tables with their sources; fails if they differ')
    .argument('[name]', 'a table, or a schema for all of its imported tables', 'public')
    .option('--mend', 'write the rows that differ');
  withConnectionFlags(command).action((name: string, flags: ConnectionFlags & { mend?: boolean }) =>
    connected({ ...flags, mustExist: true }, async (client) => {
      const { rows } = await client.query<Result>('SELECT * FROM didgets.verify($1, $2)', [name, flags.mend === true]);
      for (const row of rows) console.log(printable(`${row.schema}.${row.name}: ${describe(row)}`));
      if (rows.some((row) => faultsOf(row).length > 0 && row.mended !== 't')) process.exitCode = 1;
    }),
  );
}

function faultsOf(row: Result): string[] {
  return FAULTS.filter((fault) => row[fault] !== '0').map(
    (fault) => `${Number(row[fault]).toLocaleString('en-US')} ${fault}`,
  );
}

function describe(row: Result): string {
  const faults = faultsOf(row);
  const verdict = faults.length === 0 ? 'equal' : `${faults.join(', ')}${row.mended === 't' ? ', mended' : ''}`;
  return `${counted(Number(row.rows), 'row')}, ${verdict}`;
}
