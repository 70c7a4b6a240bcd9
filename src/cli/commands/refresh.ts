import type { Command } from 'commander';
import { withConnectionFlags, type ConnectionFlags } from '../connected.js';
import { runPull } from '../run-pull.js';

interface RefreshFlags extends ConnectionFlags {
  readonly complete?: boolean;
  readonly force?: boolean;
}

export function addRefresh(program: Command): void {
  const command = program
    .command('refresh')
    .description('read imported tables from their sources again')
    .argument('[name]', 'a table, or a schema for all of its imported tables', 'public')
    .option('--complete', 'read every row, also of tables that have a cursor column')
    .option('--force', 'go on even if it deletes most of a table');
  withConnectionFlags(command).action(async (name: string, flags: RefreshFlags) => {
    const { complete, force } = flags;
    const { refresh } = await import('../../library/transfer/pulls.js');
    await runPull({ ...flags, mustExist: true }, 'Refreshed', (connection, reporting) =>
      refresh(connection, name, { complete, force, ...reporting }),
    );
  });
}
