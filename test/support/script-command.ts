// record [PATH...]: writes real Postgres's answers into scripts. check [PATH...]: runs scripts on the gateway.
import { readFileSync, writeFileSync } from 'node:fs';
import { startPostgres } from './postgres.js';
import { runScript, scriptsUnder } from './script.js';

const [mode, ...paths] = process.argv.slice(2);
const recording = mode === 'record';
const files = (paths.length ? paths : [recording ? 'test/scripts/postgres' : 'test/scripts']).flatMap(scriptsUnder);
const server = recording ? await startPostgres() : await (await import('./gateway.js')).startGateway();
let failed = 0;
try {
  for (const file of files) {
    const { answered, differences } = await runScript(server.url, readFileSync(file, 'utf8'));
    if (recording) writeFileSync(file, answered);
    else for (const difference of differences) console.log(`${file}: ${difference}\n`);
    failed += recording ? 0 : differences.length;
  }
} finally {
  await server.stop();
}
console.log(recording ? `recorded ${files.length} scripts` : `${files.length} scripts, ${failed} differences`);
process.exit(failed ? 1 : 0);
