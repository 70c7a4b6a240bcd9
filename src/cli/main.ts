/**
 * The `didgets` command. Each file of `commands` adds its subcommands, which reach a pod directly or through its
 * server.
 */

import { Command } from 'commander';
import { createRequire } from 'node:module';
import { COMMANDS } from './commands/index.js';
import { reportError } from './report.js';

const KEEPS_FILES_PRIVATE = ['serve', 'import', 'refresh', 'query'];

export async function main(argv: readonly string[]): Promise<void> {
  const { description, version } = createRequire(import.meta.url)('../../package.json') as Record<string, string>;
  const program = new Command('didgets').description(description).version(version);
  for (const addCommand of COMMANDS) addCommand(program);
  program.hook('preAction', (_, command) => {
    // The engine makes a pod's log and spill files at any time, with no say in their mode.
    if (KEEPS_FILES_PRIVATE.includes(command.name())) process.umask(0o077);
  });
  try {
    await program.parseAsync(argv);
  } catch (error) {
    reportError(error);
    process.exitCode = 1;
  }
}
