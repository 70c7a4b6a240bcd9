import { Readable } from 'node:stream';
import yazl from 'yazl';
import { builtinTypeByOid } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import type { PrintedColumn, TextRow } from './result-format.js';

const MAX_ROWS = 1_048_576;
const MAX_CELL_CHARACTERS = 32_767;
/** A spreadsheet keeps this many digits of a number. */
const MAX_DIGITS = 15;
const DAY_MS = 86_400_000;
const UNIX_EPOCH_SERIAL = 25_569;
/** The numbers of the styles below. */
const Style = { heading: 1, date: 2, timestamp: 3, time: 4 } as const;

const XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const OPEN_XML = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${OPEN_XML}/spreadsheetml/2006/main"`;
const RELATIONSHIPS = `${OPEN_XML}/officeDocument/2006/relationships`;

const contentType = (part: string, type: string): string =>
  `<Override PartName="/xl/${part}.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${type}+xml"/>`;

function relationships(targets: Readonly<Record<string, string>>): string {
  const links = Object.entries(targets).map(
    ([type, target], at) => `<Relationship Id="rId${at + 1}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${OPEN_XML}/package/2006/relationships">${links.join('')}</Relationships>`;
}

const style = (format: number, font = 0): string =>
  `<xf numFmtId="${format}" fontId="${font}" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>`;

const FIXED_PARTS = {
  '[Content_Types].xml': `<Types xmlns="${OPEN_XML}/package/2006/content-types">
    <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
    ${contentType('workbook', 'sheet.main')}${contentType('styles', 'styles')}${contentType('worksheets/sheet1', 'worksheet')}</Types>`,
  '_rels/.rels': relationships({ officeDocument: 'xl/workbook.xml' }),
  'xl/_rels/workbook.xml.rels': relationships({ worksheet: 'worksheets/sheet1.xml', styles: 'styles.xml' }),
  'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONSHIPS}"><sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>`,
  'xl/styles.xml': `<styleSheet ${MAIN}>
    <numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/><numFmt numFmtId="165" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/></numFmts>
    <fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
    <fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
    <borders count="1"><border/></borders>
    <cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
    <cellXfs count="5">${style(0)}${style(0, 1)}${style(164)}${style(165)}${style(21)}</cellXfs>
    <cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`,
};

/**
 * A workbook of one sheet, from rows of Postgres text in the ISO date style. Text is never a formula. A value that a
 * spreadsheet would round is written as text.
 */
export function xlsxBytes(columns: readonly PrintedColumn[], batches: AsyncIterable<readonly TextRow[]>): Readable {
  const zip = new yazl.ZipFile();
  const bytes = zip.outputStream as Readable;
  for (const [name, xml] of Object.entries(FIXED_PARTS)) zip.addBuffer(Buffer.from(XML + xml), name);
  const sheet = Readable.from(sheetXml(columns, batches), { objectMode: false });
  sheet.on('error', (error) => bytes.destroy(error));
  zip.addReadStream(sheet, 'xl/worksheets/sheet1.xml');
  zip.end();
  return bytes;
}

async function* sheetXml(
  columns: readonly PrintedColumn[],
  batches: AsyncIterable<readonly TextRow[]>,
): AsyncGenerator<string> {
  const writers = columns.map(({ dataTypeID }) => cellWriter(dataTypeID));
  const letters = columns.map((_, at) => columnLetters(at));
  let line = 0;
  const rowXml = (cells: readonly (string | null)[]): string => {
    if (++line > MAX_ROWS) throw tooLarge(`a sheet holds at most ${MAX_ROWS - 1} rows`);
    return `<row r="${line}">${cells.map((cell, at) => (cell === null ? '' : `<c r="${letters[at]}${line}"${cell}</c>`)).join('')}</row>`;
  };
  const frozenHeading =
    '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView></sheetViews>';
  yield `${XML}<worksheet ${MAIN}>${frozenHeading}<sheetFormatPr baseColWidth="18" defaultRowHeight="15"/><sheetData>`;
  yield rowXml(columns.map(({ name }) => ` s="${Style.heading}"${textCell(name)}`));
  for await (const rows of batches)
    yield rows
      .map((row) => rowXml(row.map((text, at) => (text === null ? null : (writers[at](text) ?? textCell(text))))))
      .join('');
  yield '</sheetData></worksheet>';
}

function tooLarge(message: string): PgError {
  return new PgError('program_limit_exceeded', message, { hint: 'Export CSV or Parquet instead.' });
}

function columnLetters(at: number): string {
  return (at >= 26 ? columnLetters(Math.floor(at / 26) - 1) : '') + String.fromCharCode(65 + (at % 26));
}

/** Gives a cell's XML from after its reference, or undefined for a value that has to be text. */
type CellWriter = (text: string) => string | undefined;

function cellWriter(oid: number): CellWriter {
  const type = builtinTypeByOid(oid);
  switch (type?.kind) {
    case 'bool':
      return (text) => ` t="b"><v>${text === 't' ? 1 : 0}</v>`;
    case 'date':
    case 'timestamp':
      return (text) => momentCell(text, Style[type.kind as 'date' | 'timestamp']);
    case 'time':
      return timeCell;
    default:
      return type?.category === 'N' ? numberCell : () => undefined;
  }
}

function numberCell(text: string): string | undefined {
  const [, whole, fraction = ''] = /^-?(\d+)(?:\.(\d+))?(?:e[-+]\d\d?)?$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = (whole + fraction.replace(/0+$/, '')).replace(/^0+/, '');
  return digits.length <= MAX_DIGITS ? `><v>${text}</v>` : undefined;
}

/** A spreadsheet's days begin in March 1900, and its times end at the millisecond. */
function momentCell(text: string, cellStyle: number): string | undefined {
  const [, day, time = '00:00:00'] = /^(\d{4}-\d\d-\d\d)(?: ([\d:]{8}(?:\.\d{1,3})?))?$/.exec(text) ?? [];
  if (day === undefined || day < '1900-03-01') return undefined;
  return ` s="${cellStyle}"><v>${Date.parse(`${day}T${time}Z`) / DAY_MS + UNIX_EPOCH_SERIAL}</v>`;
}

function timeCell(text: string): string | undefined {
  if (!/^(?!24)[\d:]{8}(\.\d{1,3})?$/.test(text)) return undefined;
  return ` s="${Style.time}"><v>${Date.parse(`1970-01-01T${text}Z`) / DAY_MS}</v>`;
}

/** What XML cannot hold is written as `_x000D_`, and so is the `_` of text that already looks like that. */
function textCell(text: string): string {
  if (text.length > MAX_CELL_CHARACTERS) throw tooLarge(`a cell holds at most ${MAX_CELL_CHARACTERS} characters`);
  const code = (character: string): string => character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  const escaped = text
    .replace(/_(?=x[\da-f]{4})|[^\P{Cc}\t\n]|[\ufffe\uffff]/giu, (character) => `_x${code(character)}_`)
    .replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return ` t="inlineStr"><is><t xml:space="preserve">${escaped}</t></is>`;
}
