import { posix } from 'node:path';
import { badFile } from '../messages.js';
import type { Archive } from './archive.js';
import { builtInFormat, customFormat, type CellFormat } from './cell-formats.js';

export interface Sheet {
  readonly name: string;
  readonly part: string;
  readonly hidden: boolean;
}

/** What the sheets of a workbook share. */
export interface Workbook {
  readonly sheets: readonly Sheet[];
  readonly strings: readonly string[];
  /** By style number. */
  readonly formats: readonly CellFormat[];
  readonly from1904: boolean;
}

interface Link {
  readonly id: string;
  readonly type: string;
  readonly part: string;
}

/** XML cannot hold control characters, so a workbook writes them as _x000D_. */
export function unescapeText(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const main = (await linksOf(archive, '')).find(({ type }) => type === 'officeDocument')?.part ?? 'xl/workbook.xml';
  if (!archive.has(main) || !/workbook[^/]*\.xml$/i.test(main)) {
    throw badFile('the file is a zip archive, but not an xlsx workbook', 'Unpack it, or save it as xlsx or CSV.');
  }
  const links = await linksOf(archive, main);
  const sheets: Sheet[] = [];
  let from1904 = false;
  await archive.parseAll(main, {
    open(name, attributes) {
      if (name === 'workbookPr') from1904 ||= /^(1|true)$/.test(attributes.date1904 ?? '');
      if (name !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const part = links.find((link) => link.id === id && link.type === 'worksheet')?.part;
      if (part) sheets.push({ name: attributes.name ?? '', part, hidden: /hidden/i.test(attributes.state ?? '') });
    },
  });
  const partOf = (type: string): string => links.find((link) => link.type === type)?.part ?? `xl/${type}.xml`;
  const strings = await readStrings(archive, partOf('sharedStrings'));
  return { sheets, strings, formats: await readFormats(archive, partOf('styles')), from1904 };
}

async function linksOf(archive: Archive, part: string): Promise<Link[]> {
  const folder = posix.dirname(`/${part}`);
  const list = posix.join(folder, '_rels', `${posix.basename(part)}.rels`).slice(1);
  const links: Link[] = [];
  if (!archive.has(list)) return links;
  await archive.parseAll(list, {
    open(name, { Id = '', Type = '', Target = '' }) {
      if (name !== 'Relationship') return;
      links.push({ id: Id, type: posix.basename(Type), part: posix.resolve(folder, Target).slice(1) });
    },
  });
  return links;
}

async function readStrings(archive: Archive, part: string): Promise<string[]> {
  const strings: string[] = [];
  if (!archive.has(part)) return strings;
  let [current, inText, inPhonetics] = ['', false, false];
  await archive.parseAll(part, {
    open(name) {
      inText = name === 't';
      inPhonetics ||= name === 'rPh';
    },
    text(text) {
      if (inText && !inPhonetics) current += text;
    },
    close(name) {
      inText = false;
      if (name === 'rPh') inPhonetics = false;
      if (name !== 'si') return;
      strings.push(unescapeText(current));
      current = '';
    },
  });
  return strings;
}

async function readFormats(archive: Archive, part: string): Promise<CellFormat[]> {
  const formats: CellFormat[] = [];
  if (!archive.has(part)) return formats;
  const custom = new Map<number, CellFormat>();
  let inCellStyles = false;
  await archive.parseAll(part, {
    open(name, { numFmtId, formatCode = '' }) {
      const id = Number(numFmtId ?? 0);
      if (name === 'numFmt') custom.set(id, customFormat(formatCode));
      else if (name === 'cellXfs') inCellStyles = true;
      else if (name === 'xf' && inCellStyles) formats.push(custom.get(id) ?? builtInFormat(id));
    },
    close(name) {
      if (name === 'cellXfs') inCellStyles = false;
    },
  });
  return formats;
}
