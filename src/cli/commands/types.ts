import type { Command } from 'commander';
import { writeFile } from 'node:fs/promises';
import { writeTypes } from '../../library/schema/write-types.js';
import { connected, withConnectionFlags, type ConnectionFlags } from '../connected.js';

export function addTypes(program: Command): void {
  const command = program
    .command('types')
    .description("write TypeScript types for a pod's tables and views")
    .option('-o, --output <file>', 'write to this file instead of standard output');
  withConnectionFlags(command).action(async (flags: ConnectionFlags & { readonly output?: string }) => {
    const source = await connected({ ...flags, mustExist: true }, (client) =>
      writeTypes(async (text) => (await client.query<[string | null]>({ text, rowMode: 'array' })).rows[0][0]),
    );
    if (flags.output === undefined) process.stdout.write(source);
    else await writeFile(flags.output, source);
  });
}
