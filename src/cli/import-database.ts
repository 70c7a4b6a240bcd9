import type { ImportFlags } from './commands/import.js';
import { connected } from './connected.js';

export async function importDatabase(url: string, flags: ImportFlags): Promise<void> {
  await connected(flags, (client) => client.query('CALL didgets.import($1)', [url]));
}
