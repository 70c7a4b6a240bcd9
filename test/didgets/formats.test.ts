import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, describe, expect, test } from 'vitest';
import { openFromBackup } from '../../src/didgets/backup/index.js';
import { POD_FORMAT } from '../../src/didgets/pod-format.js';
import { connected, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';

const folder = mkdtempSync(join(tmpdir(), 'didgets-formats-'));
afterAll(() => rmSync(folder, { recursive: true }));

describe.each(Array.from({ length: POD_FORMAT }, (_, older) => older + 1))('format %i', (format) => {
  const fixture = (end: string) => join(import.meta.dirname, `../fixtures/formats/${format}-${end}`);

  test.each([
    ['pod', (path: string) => writeFileSync(path, gunzipSync(readFileSync(fixture('pod.gz'))))],
    ['backup', async (path: string) => (await openFromBackup(fixture('backup.tar.gz'), path)).close()],
  ])('a %s shows what it showed when it was written, and takes writes', async (kind, make) => {
    const path = join(folder, `${format}-${kind}`);
    await make(path);
    const gateway = await startGateway({ path });
    await connected(gateway.url, async (client) => {
      const contents = JSON.parse(readFileSync(fixture('contents.json'), 'utf8'));
      for (const [sql, rows] of Object.entries(contents)) expect(await textRows(client, sql), sql).toEqual(rows);
      expect(await textRows(client, `INSERT INTO people (name) VALUES ('next') RETURNING id`)).toEqual([['4201']]);
    }).finally(gateway.stop);
  });
});
