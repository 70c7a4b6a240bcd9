import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Window } from 'happy-dom';
import { createElement, StrictMode } from 'react';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ROOT } from '../support/cli.js';
import { PETS, usePod } from './open.js';

const at = usePod(PETS, true);

test('the example shows what another client commits, and leaves no live query behind', async () => {
  const folder = mkdtempSync(join(ROOT, 'test/library/scratch-'));
  const window = new Window();
  vi.stubGlobal('window', window);
  vi.stubGlobal('document', window.document);
  vi.stubGlobal('navigator', window.navigator);
  onTestFinished(() => {
    vi.unstubAllGlobals();
    rmSync(folder, { recursive: true });
  });
  const source = readFileSync(join(ROOT, 'examples/pet-list.ts'), 'utf8');
  writeFileSync(join(folder, 'example.ts'), source.replace('didget-gateway/react', join(ROOT, 'src/library/react.ts')));
  const [{ PetList }, { createRoot }] = [await import(join(folder, 'example.ts')), await import('react-dom/client')];
  const page = window.document.createElement('main');
  const until = (check) => vi.waitFor(check, 20_000);
  const shows = (...lines) =>
    until(() => expect([...page.querySelectorAll('li, p')].map((item) => item.textContent)).toEqual(lines));

  const root = createRoot(page);
  root.render(createElement(StrictMode, null, createElement(PetList, { pod: at.pod })));
  await shows('brown dog', 'white dog');
  await at.host.query(`UPDATE pets SET color = 'red' WHERE id = 1; INSERT INTO pets (id, species) VALUES (4, 'dog')`);
  await shows('red dog', 'white dog', 'grey dog');
  await at.host.values.set('shown_species', 'cat');
  await shows('black cat');
  await at.host.query('ALTER TABLE pets RENAME species TO kind');
  await shows('column "species" does not exist');
  expect(at.errors.splice(0)).toMatchObject([{ code: '42703' }]);
  root.unmount();
  const open = `SELECT count(*) FROM pg_stat_activity WHERE application_name = 'live query'`;
  await until(async () => expect((await at.host.query(open)).rows).toEqual([{ count: 0 }]));
});
