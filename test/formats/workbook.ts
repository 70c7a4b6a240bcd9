import { crc32 } from 'node:zlib';

/** A zip file whose parts are stored with no compression. */
export function zip(parts: Record<string, string>) {
  const [bodies, entries]: Buffer[][] = [[], []];
  let offset = 0;
  for (const [path, text] of Object.entries(parts)) {
    const [name, data] = [Buffer.from(path), Buffer.from(text)];
    const facts = Buffer.alloc(26);
    facts.writeUInt16LE(20, 0);
    [crc32(data), data.length, data.length, name.length].forEach((value, at) =>
      facts.writeUInt32LE(value, 10 + at * 4),
    );
    const place = Buffer.alloc(14);
    place.writeUInt32LE(offset, 10);
    bodies.push(Buffer.concat([Buffer.from('PK\x03\x04'), facts, name, data]));
    entries.push(Buffer.concat([Buffer.from('PK\x01\x02\x14\0'), facts, place, name]));
    offset += bodies.at(-1)!.length;
  }
  const end = Buffer.from('PK\x05\x06'.padEnd(22, '\0'));
  for (const at of [8, 10]) end.writeUInt16LE(entries.length, at);
  end.writeUInt32LE(Buffer.concat(entries).length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...bodies, ...entries, end]);
}

/** The styles are, by number: general, a date, a date and time, five digits, a time, and a number of days. */
const STYLES = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd hh:mm"/>
  <numFmt numFmtId="165" formatCode="00000"/><numFmt numFmtId="166" formatCode="[Red]0 &quot;days&quot;"/></numFmts>
  <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
  <cellXfs>${[0, 14, 164, 165, 21, 166].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`;

/** A cell is text, a number, a number with a style, nothing, or its own XML. */
type Cell = string | number | [value: number, style: number] | null | { xml: string };

export function workbook(sheets: Record<string, Cell[][]>, properties = '') {
  const strings: string[] = [];
  const cellXml = (cell: Cell, column: number, row: number) => {
    const start = `<c r="${String.fromCharCode(65 + column)}${row + 1}"`;
    if (cell === null) return '';
    if (typeof cell === 'string') return `${start} t="s"><v>${strings.push(`<si><t>${cell}</t></si>`) - 1}</v></c>`;
    if (typeof cell === 'number') return `${start}><v>${cell}</v></c>`;
    return Array.isArray(cell) ? `${start} s="${cell[1]}"><v>${cell[0]}</v></c>` : `${start} ${cell.xml}</c>`;
  };
  const rowXml = (cells: Cell[], row: number) =>
    `<row r="${row + 1}">${cells.map((cell, column) => cellXml(cell, column, row)).join('')}</row>`;
  const names = Object.keys(sheets);
  const parts = names.map((name, at) => [
    `xl/s${at}.xml`,
    `<worksheet><sheetData>${sheets[name].map(rowXml).join('')}</sheetData></worksheet>`,
  ]);
  const listed = names.map((name, at) => `<sheet name="${name}" r:id="r${at}"/>`);
  const links = names.map((_, at) => `<Relationship Id="r${at}" Type="x/worksheet" Target="s${at}.xml"/>`);
  return zip({
    'xl/workbook.xml': `<workbook><workbookPr ${properties}/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${links.join('')}</Relationships>`,
    'xl/styles.xml': STYLES,
    'xl/sharedStrings.xml': `<sst>${strings.join('')}</sst>`,
    ...Object.fromEntries(parts),
  });
}
