/** Writes the fixtures of the current pod format. Run it when the format is raised; those of older ones never change. */
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { backUp } from '../../src/didgets/backup/index.js';
import { POD_FORMAT } from '../../src/didgets/pod-format.js';
import { connected } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { contentsOf, SAMPLE } from './sample-pod.js';

const folder = mkdtempSync(join(tmpdir(), 'didgets-format-'));
const fixture = (end: string) => join(import.meta.dirname, `../fixtures/formats/${POD_FORMAT}-${end}`);
const gateway = await startGateway({ path: join(folder, 'pod') });
const contents = await connected(gateway.url, (client) => client.query(SAMPLE).then(() => contentsOf(client)));
await backUp(gateway.pod, join(folder, 'backup'));
await gateway.stop();
writeFileSync(fixture('contents.json'), `${JSON.stringify(contents, null, 1)}\n`);
writeFileSync(fixture('pod.gz'), gzipSync(readFileSync(join(folder, 'pod')), { level: 9 }));
writeFileSync(fixture('backup.tar.gz'), gzipSync(gunzipSync(readFileSync(join(folder, 'backup'))), { level: 9 }));
rmSync(folder, { recursive: true });
