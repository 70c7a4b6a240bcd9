// npm run bench:soak -- [--seconds 60]: what a small query waits, with memory and file size, while all else goes on.
// With --one-by-one [--only PATTERN]: the same for each kind of heavy statement alone.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { serveDidgets } from '../test/support/cli.js';
import { connected } from '../test/support/client.js';
import { allAtOnce } from './soak/all-at-once.js';
import { SET_UP } from './soak/measure.js';
import { oneByOne } from './soak/one-by-one.js';

const { values: flags } = parseArgs({
  options: {
    seconds: { type: 'string', default: '60' },
    'one-by-one': { type: 'boolean' },
    only: { type: 'string', default: '' },
    'memory-limit': { type: 'string', default: '1GB' },
  },
});
const folder = mkdtempSync(join(tmpdir(), 'didgets-soak-'));
const pod = join(folder, 'soak.pod');
const server = await serveDidgets(['--pod', pod, '--no-browser', '--memory-limit', flags['memory-limit']]);
// An exit also ends the server.
process.on('SIGTERM', () => process.exit(1)).on('SIGINT', () => process.exit(1));
try {
  const { podPid } = JSON.parse(readFileSync(`${pod}.server`, 'utf8'));
  await connected(server.url, (client) => client.query(SET_UP));
  if (flags['one-by-one']) await oneByOne(server.url, podPid, flags.only);
  else await allAtOnce(server.url, podPid, pod, Number(flags.seconds));
} finally {
  await server.stop();
  rmSync(folder, { recursive: true, force: true });
}
