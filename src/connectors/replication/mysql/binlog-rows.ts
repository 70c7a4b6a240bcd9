/** Table maps, which describe a table's columns before its rows, and the row events that follow them. */
import { inflateSync } from 'node:zlib';
import { PgError } from '../../../types/pg-error.js';
import type { CellReader } from '../../cell-reader.js';
import { cellCodec } from '../../mysql/mysql-cells.js';
import { valueSql } from '../../mysql/mysql-types.js';
import { refuseUnfit, StaleCopies, tableId, type Cells, type LogEvent, type WantedTable } from '../log-source.js';
import type { SideConnection, TextRow } from '../side-connection.js';
import { cellFormat, Deferred, metadataBytes, type CellFormat } from './binlog-values.js';
import type { MysqlShape } from './mysql-shapes.js';

export interface RowsFormat {
  readonly action: 'insert' | 'update' | 'delete';
  /** Version 2 has a block of extra data before the columns. */
  readonly hasExtra: boolean;
  readonly isCompressed: boolean;
}

interface Field extends CellFormat {
  /** Among the wanted columns, or -1. */
  readonly place: number;
  readonly read?: CellReader;
  readonly isIdentifying: boolean;
}

interface TableMap {
  readonly body: Buffer;
  readonly table?: WantedTable;
  /** Absent when the columns are not those of the definition that we have. */
  readonly fields?: readonly Field[];
}

interface Waiting {
  readonly sql: string;
  readonly table: WantedTable;
  readonly field: Field;
  readonly cells: Cells;
}

const NO_FOREIGN_KEY_CHECKS = 2;
const MOST_MAPS = 10_000;
/** Well under any max_allowed_packet, and under the most columns that a SELECT may have. */
const ASKED_AT_ONCE = { characters: 1 << 19, values: 200 };
const scratch = Buffer.alloc(1024);

/** An integer of one, three or four bytes, and where it ends. */
function packedInteger(bytes: Buffer, at: number): [value: number, end: number] {
  if (bytes[at] < 252) return [bytes[at], at + 1];
  const width = bytes[at] - 250;
  return [bytes.readUIntLE(at + 1, width), at + 1 + width];
}

/** MariaDB's compression: a byte that gives the width of the length, the length, and zlib's data. */
export function uncompress(bytes: Buffer, at: number): Buffer {
  return inflateSync(bytes.subarray(at + 1 + (bytes[at] & 7)));
}

export class RowDecoder {
  private readonly maps = new Map<number, TableMap>();
  private readonly mapped = new Set<WantedTable>();
  private waiting: Waiting[] = [];
  private at = 0;

  constructor(private readonly tables: ReadonlyMap<string, WantedTable>) {}

  /** Call it between transactions. A source gives a table a new number whenever it opens it. */
  forgetOldMaps(): void {
    if (this.maps.size > MOST_MAPS) this.maps.clear();
  }

  /** Gives the table, if it is wanted. */
  tableMap(body: Buffer, events: LogEvent[]): WantedTable | undefined {
    const number = body.readUIntLE(0, 6);
    const known = this.maps.get(number);
    if (known?.body.equals(body)) return known.table;
    const nameAt = 10 + body[8];
    const schema = body.toString('utf8', 9, nameAt - 1);
    const name = body.toString('utf8', nameAt + 1, nameAt + 1 + body[nameAt]);
    const table = this.tables.get(tableId({ schema, name }));
    const fields = table && fieldsOf(table, body, nameAt + body[nameAt] + 2);
    this.maps.set(number, { body: Buffer.from(body), table, fields });
    // DDL that was kept out of the log still shows as a new number.
    if (table && this.mapped.has(table)) events.push({ kind: 'check' });
    if (table) this.mapped.add(table);
    return table;
  }

  tableOf(body: Buffer): WantedTable | undefined {
    return this.maps.get(body.readUIntLE(0, 6))?.table;
  }

  rows(body: Buffer, { action, hasExtra, isCompressed }: RowsFormat, events: LogEvent[]): void {
    const { table, fields } = this.maps.get(body.readUIntLE(0, 6))!;
    const stale = (reason: string): StaleCopies => new StaleCopies(reason, [table!.id]);
    if (!fields) throw stale('its columns have changed');
    const unchecked = (body[6] & NO_FOREIGN_KEY_CHECKS) !== 0;
    let [, at] = packedInteger(body, hasExtra ? 8 + body.readUInt16LE(8) : 8);
    for (let images = action === 'update' ? 2 : 1; images > 0; images--, at += (fields.length + 7) >> 3) {
      for (let column = 0; column < fields.length; column++)
        if (!(body[at + (column >> 3)] & (1 << (column & 7))))
          throw stale('a change was logged with a partial row image');
    }
    const bytes = isCompressed ? uncompress(body, at) : body;
    this.at = isCompressed ? 0 : at;
    try {
      while (this.at < bytes.length) {
        const before = action === 'insert' ? undefined : this.image(bytes, table!, fields, true);
        const after = action === 'delete' ? undefined : this.image(bytes, table!, fields, false);
        if (before ?? after) events.push({ kind: 'row', table: table!.id, before, after, unchecked });
      }
    } catch (error) {
      throw error instanceof RangeError ? stale(`a row could not be read: ${error.message}`) : error;
    }
    if (this.at !== bytes.length) throw stale('a row was longer than its event');
  }

  /** Fills in the cells that only the source can print. */
  async complete(side: SideConnection): Promise<void> {
    const { waiting } = this;
    this.waiting = [];
    for (let start = 0; start < waiting.length;) {
      let [end, characters] = [start, 0];
      while (end < waiting.length && end - start < ASKED_AT_ONCE.values && characters < ASKED_AT_ONCE.characters)
        characters += waiting[end++].sql.length;
      const part = waiting.slice(start, end);
      const printed = await print(part, side);
      part.forEach(({ table, field, cells }, at) => {
        const hex = printed[at];
        cells[field.place] = hex === null ? null : readPrinted(table, field, Buffer.from(hex, 'hex'));
      });
      start = end;
    }
  }

  /** Undefined for an old version of a row in a system-versioned table, which a SELECT does not show. */
  private image(bytes: Buffer, table: WantedTable, fields: readonly Field[], isOld: boolean): Cells | undefined {
    const { rowEnd } = table.shape as MysqlShape;
    const cells: Cells = new Array<undefined>(table.columns.length);
    const nulls = this.at;
    let at = nulls + ((fields.length + 7) >> 3);
    let isCurrent = true;
    for (let column = 0; column < fields.length; column++) {
      const field = fields[column];
      const isWanted = field.place >= 0 && (!isOld || field.isIdentifying);
      if (bytes[nulls + (column >> 3)] & (1 << (column & 7))) {
        if (isWanted) cells[field.place] = null;
        continue;
      }
      const start = field.isCounted ? at + field.width : at;
      at = start + (field.isCounted ? bytes.readUIntLE(at, field.width) : field.width);
      // A current row ends at the last microsecond of the last second that a TIMESTAMP has.
      if (column === rowEnd) isCurrent = (bytes.readUInt32BE(start) | (1 << 31)) === -1;
      if (!isWanted) continue;
      const printed = field.print!(bytes, start, at);
      if (printed instanceof Deferred) this.defer({ sql: printed.sql, table, field, cells });
      else cells[field.place] = readPrinted(table, field, printed);
    }
    this.at = at;
    return isCurrent ? cells : undefined;
  }

  private defer(cell: Waiting): void {
    if (cell.sql.length > ASKED_AT_ONCE.characters)
      throw new RangeError('a value is too long to send back for printing');
    this.waiting.push(cell);
  }
}

/** By the expressions that a snapshot selects, in hexadecimal, since what is no text comes as bytes. */
async function print(cells: readonly Waiting[], side: SideConnection): Promise<TextRow> {
  const outputs = cells.map(({ table, field }, at) => {
    const value = valueSql(table.columns[field.place].source, `v${at}`);
    return `HEX(IF(CHARSET(${value}) = 'binary', CAST(${value} AS BINARY), CAST(CONVERT(${value} USING utf8mb4) AS BINARY)))`;
  });
  const given = cells.map(({ sql }, at) => `${sql} AS v${at}`);
  try {
    return (await side.ask(`SELECT ${outputs.join(', ')} FROM (SELECT ${given.join(', ')}) AS given`))[0];
  } catch (error) {
    if (!(error instanceof PgError) || error.code !== 'HV000') throw error;
    throw new StaleCopies(
      `a value could not be printed: ${error.message}`,
      cells.map(({ table }) => table.id),
    );
  }
}

function readPrinted(table: WantedTable, { read, place }: Field, printed: string | Buffer): Cells[number] {
  const isShort = typeof printed === 'string' && printed.length * 3 <= scratch.length;
  const bytes = isShort ? scratch : typeof printed === 'string' ? Buffer.from(printed) : printed;
  const value = read!(bytes, 0, isShort ? scratch.write(printed) : bytes.length);
  if (value === null) refuseUnfit(table, place);
  return value;
}

function fieldsOf(table: WantedTable, body: Buffer, start: number): Field[] | undefined {
  const { columns } = table.shape as MysqlShape;
  const [count, types] = packedInteger(body, start);
  let [, at] = packedInteger(body, types + count);
  const fields: Field[] = [];
  for (let index = 0; index < count; index++) {
    const [type, column] = [body[types + index], columns.at(index)];
    const format = cellFormat(type, body.subarray(at, (at += metadataBytes(type))), column);
    if (!format || (column && !format.print)) return undefined;
    const place = table.columns.findIndex(({ source }) => source.name === column?.name);
    const read = place < 0 ? undefined : cellCodec(table.columns[place]).read;
    const { width, isCounted = false, print } = format;
    fields.push({ width, isCounted, print, place, read, isIdentifying: table.identifying.includes(place) });
  }
  return count < columns.length ? undefined : fields;
}
