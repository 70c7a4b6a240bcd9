import { createHash } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { documentText, LIMITS } from '../../../src/didgets/file-store/contents/extract.js';
import { zip } from '../../formats/workbook.js';
import { Random } from '../../support/random/random.js';
import { useStore } from './store-session.js';

const { sql, one, fails, add, session, names } = useStore();

/** A PDF with a line of compressed text on each page. */
function pdf(...pages: string[]) {
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    `<< /Type /Pages /Count ${pages.length} /Kids [${pages.map((_, at) => `${4 + at * 2} 0 R`).join(' ')}] >>`,
    '<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>',
    ...pages.flatMap((text, at) => {
      const stream = deflateSync(Buffer.from(`BT /F 12 Tf 9 9 Td (${text}) Tj ET`, 'latin1')).toString('latin1');
      return [
        `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 300 99] /Resources << /Font << /F 3 0 R >> >> /Contents ${5 + at * 2} 0 R >>`,
        `<< /Length ${stream.length} /Filter /FlateDecode >>\nstream\n${stream}\nendstream`,
      ];
    }),
  ];
  let text = '%PDF-1.4\n';
  const places = objects.map((object, at) => [text.length, (text += `${at + 1} 0 obj\n${object}\nendobj\n`)][0]);
  const table = places.map((place) => `${String(place).padStart(10, '0')} 00000 n \n`).join('');
  const size = objects.length + 1;
  const end = `xref\n0 ${size}\n0000000000 65535 f \n${table}trailer\n<< /Size ${size} /Root 1 0 R >>\nstartxref\n${text.length}\n%%EOF`;
  return Buffer.from(text + end, 'latin1');
}

function docx(...paragraphs: string[][]) {
  const body = paragraphs.map((runs) => `<w:p>${runs.map((run) => `<w:r><w:t>${run}</w:t></w:r>`).join('')}</w:p>`);
  const namespace = 'http://schemas.openxmlformats.org/wordprocessingml/2006/main';
  return zip({
    'word/document.xml': `<w:document xmlns:w="${namespace}"><w:body>${body.join('')}</w:body></w:document>`,
  });
}

/** A JPEG that holds only Exif data. */
function photo(make: string, model: string, taken: string) {
  const tiff = Buffer.alloc(400);
  tiff.write('II*\0\x08\0\0\0\x03\0', 'latin1');
  const entry = (at: number, tag: number, type: number, count: number, value: number) => {
    tiff.writeUInt32LE(tag + (type << 16), at);
    tiff.writeUInt32LE(count, at + 4);
    tiff.writeUInt32LE(value, at + 8);
  };
  const text = (at: number, tag: number, value: string, place: number) =>
    entry(at, tag, 2, tiff.write(value, place) + 1, place);
  text(10, 0x010f, make, 100);
  text(22, 0x0110, model, 200);
  entry(34, 0x8769, 4, 1, 60);
  tiff.writeUInt16LE(1, 60);
  text(62, 0x9003, taken, 300);
  return Buffer.concat([Buffer.from('\xff\xd8\xff\xe1\x01\x98Exif\0\0', 'latin1'), tiff, Buffer.from([0xff, 0xd9])]);
}

test('a word index reads PDF and Word files, and a damaged one gets a warning and fails nothing', async () => {
  await add('/docs/a.pdf', pdf('Invoice for Zürich', 'second page'));
  await add('/docs/b.docx', docx(['In', 'voice'], ['Boise']));
  await add('/docs/c.pdf', '%PDF-1.4 invoice');
  const { client, sql: ask } = await session();
  const warnings = [];
  client.on('notice', ({ message }) => warnings.push(message));
  await ask(`CALL didgets.create_index('docs', $$SELECT id FROM didgets.files WHERE path LIKE '/docs/%'$$)`);
  expect(warnings).toEqual(['the words of file "c.pdf" were not all read']);
  expect(await names(`didgets.search('docs', 'invoice')`)).toEqual(['a.pdf', 'b.docx']);
  expect(await names(`didgets.search('docs', 'zürich second', 'phrase')`)).toEqual(['a.pdf']);
  expect(await names(`didgets.search('docs', 'Helvetica')`)).toEqual([]);
});

test.each([
  ['bytes', { bytes: 2 ** 20 }, 'pdf', () => Buffer.alloc(2 ** 20 + 1), '', 'it has more than 1 MB'],
  [
    'characters',
    { characters: 9 },
    'pdf',
    () => pdf('one two', 'three', 'four'),
    'one two\nt',
    'it has more than 9 characters',
  ],
  ['characters', { characters: 5 }, 'word', () => docx(['one two']), 'one t', 'it has more than 5 characters'],
  ['time', { ms: 1 }, 'pdf', () => pdf(') Tj (x'.repeat(3e6)), '', 'it took more than 0.001 s'],
  ['memory', { memory: 2 ** 24 }, 'pdf', () => pdf(' '.repeat(2 ** 26)), '', 'it took too much memory'],
  ['unpacked size', { bytes: 2 ** 27 }, 'word', () => docx([' '.repeat(2 ** 26)]), '', 'it unpacks to more than 64 MB'],
] as const)(
  'a document past the limit on %s gets a warning, and the next is read (%#)',
  async (_, limits, format, make, text, reason) => {
    const warnings: string[] = [];
    const reader = { signal: new AbortController().signal, warn: (_, why: string) => void warnings.push(why) };
    const textOf = (kind, bytes: Buffer, own = {}) =>
      documentText(kind, { stream: 1n, size: BigInt(bytes.length) }, async () => bytes, reader, { ...LIMITS, ...own });
    expect(await textOf(format, make(), limits)).toBe(text);
    expect(await textOf('pdf', pdf('next'))).toBe('next\n');
    expect(warnings).toEqual([reason]);
  },
);

test("a photo's camera and date become tags, however it is added", async () => {
  const tags = (id) =>
    sql(`SELECT value FROM didgets.tag_values WHERE id = $1 AND tag NOT LIKE 'file.%' ORDER BY tag`, id);
  const id = await add('/p/a.jpg', photo('NIKON CORPORATION', 'NIKON D90', '2021:07:04 23:30:00'));
  expect(await tags(id)).toEqual(['NIKON D90', '2021-07-04']);
  const upload = await one('SELECT didgets.begin_upload()');
  await sql('SELECT didgets.append_upload($1, $2)', upload, photo('Apple', 'iPhone 12', '2022:01:02 10:00:00'));
  await sql(`SELECT didgets.finish_upload($1, '/p/a.jpg')`, upload);
  expect(await tags(id)).toEqual(['Apple iPhone 12', '2022-01-02']);
  expect(await tags(await add('/p/b.jpg', photo('Canon', 'Canon R6', '0000:00:00 00:00:00')))).toEqual(['Canon R6']);
  expect(await tags(await add('/p/c.jpg', 'Exif, but no photo'))).toEqual([]);
});

test('writes at offsets give what they give to bytes in memory', async () => {
  const random = new Random(3);
  let model = Buffer.alloc(40_000, 'abc');
  const id = await add('/w/random.bin', model);
  for (const start of [0, 16_384, 16_383, 40_000, 70_000, ...Array.from({ length: 7 }, () => random.below(80_000))]) {
    const content = Buffer.alloc(random.pick([1, 100, 16_384, 20_000]), String(start));
    model = Buffer.concat([model], Math.max(model.length, start + content.length));
    content.copy(model, start);
    expect(await one('SELECT didgets.write_file($1, $2, $3)', id, start, content)).toBe(String(model.length));
    const sha1 = createHash('sha1').update(model).digest('hex');
    const md5 = createHash('md5').update(model).digest('hex');
    expect(await one('SELECT sha1, md5(didgets.read_file(id)) FROM didgets.files WHERE id = $1', id)).toBe(
      `${sha1} | ${md5}`,
    );
  }
  expect(await fails(`SELECT didgets.write_file($1, -1, 'x')`, id)).toBe('22023');
  expect(await fails(`SELECT didgets.write_file($1, 1e12::int8, 'x')`, id)).toBe('54000');
});

test('a write reaches word indexes, and needs the privilege', async () => {
  const id = await add('/w/note.txt', 'red fox');
  await sql(`CALL didgets.create_index('note', 'SELECT id FROM didgets.files WHERE id = ${id}')`);
  await sql(`SELECT didgets.write_file($1, 0, 'old')`, id);
  expect(await sql(`SELECT word FROM didgets.search('note', 'red old', 'any')`)).toEqual(['old']);
  await sql('CREATE ROLE reader; GRANT SELECT ON didgets.files TO reader');
  expect(await (await session('reader')).fails(`SELECT didgets.write_file($1, 0, 'x')`, id)).toBe('42501');
});

test('find_value counts the rows that hold a value, in the columns that the role may read', async () => {
  await sql(`CREATE TYPE place AS ENUM ('Boise'); CREATE SCHEMA s; CREATE ROLE finder;
    CREATE TABLE people (id int PRIMARY KEY, city text, seen text[], code varchar(2), born date, score numeric(3,1), ok bool);
    CREATE TABLE s."Shops" (at place, n int8[]);
    INSERT INTO people VALUES (7, 'Boise', '{Boise,Boise}', 'Bo', '2024-01-31', 7, true), (8, 'Boise', '{7}', NULL, NULL, 7.1, NULL);
    INSERT INTO s."Shops" VALUES ('Boise', '{7}'); GRANT SELECT (city) ON people TO finder`);
  const find = (value, ask = sql) => ask('SELECT * FROM didgets.find_value($1)', value);
  expect(await find('Boise')).toEqual([
    'public | people | city | 2',
    'public | people | seen | 1',
    's | Shops | at | 1',
  ]);
  expect(await find('7')).toEqual([
    'public | people | id | 1',
    'public | people | seen | 1',
    'public | people | score | 1',
    's | Shops | n | 1',
  ]);
  expect(await find('2024-01-31')).toEqual(['public | people | born | 1']);
  for (const value of ['7.14', '2024-01-31 10:00', 'y', "'", null]) expect(await find(value), value).toEqual([]);
  expect(await find('Boise', (await session('finder')).sql)).toEqual(['public | people | city | 2']);
});
