import { Command } from 'commander';
import { createRequire } from 'node:module';
import { COMMANDS } from './commands/index.js';
import { reportError } from './report.js';

export async function main(argv: readonly string[]): Promise<void> {
  const { description, version } = createRequire(import.meta.url)('../../package.json') as Record<string, string>;
  const program = new Command('didgets').description(description).version(version);
  for (const addCommand of COMMANDS) addCommand(program);
  try {
    await program.parseAsync(argv);
  } catch (error) {
    reportError(error);
    process.exitCode = 1;
  }
}
