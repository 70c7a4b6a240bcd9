import type { Command } from 'commander';
import { connected, withConnectionFlags, type ConnectionFlags } from '../connected.js';
import { runPull } from '../run-pull.js';

export function addRefresh(program: Command): void {
  const command = program
    .command('refresh')
    .description('read imported tables from their sources again')
    .argument('[name]', 'a table, or a schema for all of its imported tables', 'public')
    .option('--complete', 'read every row, also of tables that have a cursor column')
    .option('--force', 'go on even if it deletes most of a table');
  withConnectionFlags(command).action((name: string, flags: ConnectionFlags & { complete?: boolean; force?: boolean }) =>
    connected({ ...flags, mustExist: true }, (client) =>
      runPull(client, 'Refreshed', 'CALL didgets.refresh($1, complete => $2, force => $3, progress => true)', [
        name,
        flags.complete,
        flags.force,
      ]),
    ),
  );
}
