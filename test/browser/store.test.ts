import { randomBytes } from 'node:crypto';
import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { eventually, journey, rowsOf, textOf } from './journey.js';
import { pdf } from './pdf.js';
import { answer, button, choose, drop, noChromium, region, visit } from './support.js';

const DRAWING =
  '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30" onload="alert(1)"><script>alert(2)</script></svg>';
const PAGE = '<script>alert(3)</script> walnut trees';

describe.skipIf(noChromium)('files and the other pages', () => {
  const at = journey();
  const found = () => textOf(region(at.page, 'Found files').getByRole('link'));
  const zone = (name: string) => at.page.getByLabel(`Add to ${name}`);
  const open = async (name: string) => {
    await visit(at.page, 'Files');
    await at.page.getByRole('link', { name, exact: true }).click();
    return region(at.page, name);
  };
  beforeAll(async () => {
    await visit(at.page, 'Files');
    await drop(zone('the pod'), { 'page.html': PAGE, 'copy "é".txt': PAGE, 'notes.txt': 'oak and ash' });
    await at.page.getByText('Added 3 files').waitFor();
  });

  test('a drop zone takes only its kind, and previews run nothing', async () => {
    await drop(zone('photos'), { 'drawing.svg': DRAWING, 'song.mp3': 'la' });
    await textOf(at.page.getByRole('alert')).toContain('song.mp3: drop zone "photos" does not accept');
    const image = (await open('drawing.svg')).getByAltText('Preview of drawing.svg');
    await eventually(() => image.evaluate((element: HTMLImageElement) => element.naturalWidth)).toBe(40);
    await textOf((await open('page.html')).locator('pre')).toBe(PAGE);
  });

  test('a large file in a dropped folder comes back with its name and bytes', async () => {
    const buffer = randomBytes(5 << 20);
    const folder = await mkdtemp(join(tmpdir(), 'didgets-browser-'));
    onTestFinished(() => rm(folder, { recursive: true }));
    await mkdir(join(folder, 'trip/day 1'), { recursive: true });
    await writeFile(join(folder, 'trip/day 1/é; 1.bin'), buffer);
    // Only Chromium itself can make a drag that holds a folder.
    const protocol = await at.page.context().newCDPSession(at.page);
    const { x, y } = (await at.page.getByText('Any file').boundingBox())!;
    const data = { items: [], files: [join(folder, 'trip')], dragOperationsMask: 1 };
    for (const type of ['dragEnter', 'dragOver', 'drop'] as const)
      await protocol.send('Input.dispatchDragEvent', { type, x, y, data });
    const properties = await open('é; 1.bin');
    await textOf(properties).toContain('/trip/day 1/é; 1.bin');
    const [saved] = await Promise.all([at.page.waitForEvent('download'), button(properties, 'Download').click()]);
    expect(saved.suggestedFilename()).toBe('é; 1.bin');
    expect(buffer.equals(await readFile(await saved.path()))).toBe(true);
    await button(properties, 'Delete').click();
    await answer(at.page, {});
    await found().not.toContain('.bin');
  });

  test('a new tag is attached, and a click on it finds the others that share it', async () => {
    const { page } = at;
    await visit(page, 'Tags');
    await button(page, 'New tag').click();
    await answer(page, { Name: 'tree.kind' });
    for (const name of ['page.html', 'notes.txt']) {
      await button(await open(name), 'Attach a tag').click();
      await answer(page, { Tag: 'tree.kind', Value: 'broad & leafy?' });
    }
    await page.getByRole('link', { name: 'broad & leafy?' }).click();
    await found().toBe(' notes.txt\n page.html');
    await visit(page, 'Tags');
    await page.getByRole('link', { name: 'tree.kind' }).click();
    await textOf(region(page, 'tree.kind').getByRole('cell')).toBe('broad & leafy?\n2');
  });

  test('files are found by kind, as duplicates, and by the words in them', async () => {
    const { page } = at;
    await visit(page, 'Formats');
    await button(page, 'html').click();
    await answer(page, { Kind: 'site' });
    await page.getByRole('link', { name: 'site' }).click();
    await found().toBe(' page.html');
    await page.getByLabel('Kind').selectOption('');
    await button(page, 'Duplicates').click();
    await found().toBe(' page.html\n copy "é".txt');

    await visit(page, 'Indexes');
    await button(page, 'Index files').click();
    await answer(page, {});
    await page.getByRole('searchbox', { name: 'Words' }).fill('ASH');
    await textOf(region(page, 'Search').getByRole('cell')).toBe('notes.txt\nash\n9');
    await visit(page, 'Files');
    await page.getByLabel('Names or words').fill('walnut');
    await found().toBe(' copy "é".txt');
  });

  test('a set gathers files and keeps their order', async () => {
    const { page } = at;
    for (const name of ['page.html', 'notes.txt']) {
      await button(await open(name), 'Add to a set').click();
      await answer(page, { Set: 'Trees' });
      await page.getByRole('link', { name: 'Trees' }).waitFor();
    }
    await visit(page, 'Sets');
    await page.getByRole('link', { name: 'Trees' }).click();
    await button(page, 'Move notes.txt up').click();
    await textOf(region(page, 'Trees').getByRole('table').getByRole('link')).toBe('notes.txt\npage.html');
  });

  test('a PDF is drawn a page at a time, and a damaged one says so', async () => {
    const { page } = at;
    await visit(page, 'Files');
    await drop(zone('the pod'), { 'two.pdf': pdf('', 'Words on the second page'), 'torn.pdf': '%PDF-1.4 torn' });
    const preview = await open('two.pdf');
    const ink = () =>
      eventually(() =>
        preview.locator('canvas').evaluate((canvas: HTMLCanvasElement) => {
          const { data } = canvas.getContext('2d')!.getImageData(0, 0, canvas.width, canvas.height);
          return data.filter((level) => level < 100).length;
        }),
      );
    await textOf(preview).toContain('Page 1 of 2');
    await ink().toBe(0);
    await button(preview, 'Later page').click();
    await ink().toBeGreaterThan(1000);
    await textOf((await open('torn.pdf')).getByRole('alert')).toContain('This PDF is damaged');
  });

  test('many files are selected, on one page or on all, to tag, gather and index', async () => {
    const { page, site } = at;
    await site.sql(
      `SELECT didgets.add_file('/it''s/' || n || '.md', ('larch ' || n)::bytea) FROM generate_series(1, 60) n`,
    );
    const bar = page.getByRole('group', { name: 'Selection' });
    await visit(page, 'Files');
    await page.getByLabel('Names or words').fill("/it's/");
    await page.getByText('1–50 of 60 found').waitFor();
    await page.getByLabel('Select 60.md').check();
    await button(page, 'Next page').click();
    await page.getByLabel('Select 2.md').check();
    await button(bar, 'Add to a set').click();
    await answer(page, { Set: "Ann's" });
    await eventually(() =>
      site.sql(
        `SELECT name FROM didgets.set_members JOIN didgets.files USING (id) WHERE set_name = 'Ann''s' ORDER BY position`,
      ),
    ).toEqual(['2.md', '60.md']);

    await page.getByLabel('Select this page').check();
    await textOf(bar.getByRole('status')).toBe('11 selected');
    await button(bar, 'Index').click();
    await answer(page, { 'Name of the index': 'some' });
    await page.getByText('Indexed as some').waitFor();
    expect(await site.sql("SELECT count(*) FROM didgets.search('some', 'larch')")).toEqual(['11']);

    await button(bar, 'Select all 60').click();
    await button(bar, 'Attach a tag').click();
    await answer(page, { Tag: 'tree.kind', Value: 'larch' });
    await eventually(() => site.sql("SELECT count(*) FROM didgets.find('tree.kind', 'larch')")).toEqual(['60']);
  });

  test('a saved search finds later files too', async () => {
    const { page, site } = at;
    await page.getByLabel('Names or words').fill("it's/60");
    await found().toBe(' 60.md');
    expect(await page.getByRole('group', { name: 'Selection' }).count()).toBe(0);
    await button(page, 'Save this search').click();
    await answer(page, { Name: 'sixty' });
    await eventually(() => page.getByLabel('Saved query').inputValue()).toBe('sixty');
    await site.sql("SELECT didgets.add_file('/it''s/600.md', 'x')");
    await page.reload();
    await found().toBe(' 600.md\n 60.md');
  });

  test('a table is tagged, found beside the files with that tag, and opened', async () => {
    const { page, site } = at;
    await site.sql("CREATE TABLE orchard AS SELECT 'pear' AS tree");
    await visit(page, 'Data');
    await page.reload();
    await button(page.getByRole('complementary'), 'orchard').hover();
    await choose(button(page, 'Menu of orchard'), 'Tags and sets');
    await button(region(page, 'orchard'), 'Attach a tag').click();
    await answer(page, { Tag: 'tree.kind', Value: 'broad & leafy?' });
    await page.getByRole('link', { name: 'broad & leafy?' }).click();
    await found().toBe(' orchard\n notes.txt\n page.html');
    await page.getByRole('link', { name: 'Open' }).click();
    await rowsOf(region(page, 'orchard')).toEqual(['pear']);
  });

  test('a database opens as a set, down to its tables', async () => {
    const { page } = at;
    await visit(page, 'Sets');
    await region(page, 'Databases').getByRole('link', { name: 'postgres' }).click();
    await region(page, 'postgres').getByRole('link', { name: 'public' }).click();
    await region(page, 'postgres.public').getByRole('link', { name: 'orchard' }).click();
    await rowsOf(region(page, 'orchard')).toEqual(['pear']);
  });

  test('a workflow is made and run, and its steps show as markers', async () => {
    const { page, site } = at;
    await site.sql('CREATE TABLE tally (n bigint)');
    await visit(page, 'Workflows');
    await choose(button(page, 'New trigger'), 'Run SQL');
    await answer(page, { Name: 'count', SQL: 'INSERT INTO tally VALUES (cardinality($1))' });
    await button(page, 'New workflow').click();
    await answer(page, { Name: 'weekly', Steps: 'duplicate_files, count' });
    await button(page, 'Run weekly').click();
    await eventually(() => site.sql('TABLE tally')).toEqual(['2']);
    await visit(page, 'Activity');
    await textOf(region(page, 'Markers')).toContain('duplicate_files');
  });

  test("the Activity page cancels another client's query, and the Connect page names the port", async () => {
    const sleeping = at.site.sql('SELECT pg_sleep(600)').catch(({ code }) => code);
    await visit(at.page, 'Activity');
    await button(at.page.getByRole('row', { name: 'pg_sleep(600)' }), 'Cancel').click();
    expect(await sleeping).toBe('57014');
    await visit(at.page, 'Connect');
    await textOf(region(at.page, 'psql').locator('pre')).toBe("psql 'postgres://postgres@127.0.0.1:5433/postgres'");
  });

  test("the Connect page's SQL gives a BI tool a flat view that it can only read", async () => {
    await visit(at.page, 'Connect');
    await textOf(region(at.page, 'BI tools')).toContain('flatten');
    const snippets = await region(at.page, 'BI tools').locator('pre').allTextContents();
    await at.site.sql(`CREATE TABLE customers (id int PRIMARY KEY, phones text[]); ${snippets.join('')}`);
    const may = (privilege: string) => `has_table_privilege('reports', 'customers_phones', '${privilege}')`;
    expect(await at.site.sql(`SELECT ${may('SELECT')}, ${may('UPDATE')}`)).toEqual(['true | false']);
  });
});
