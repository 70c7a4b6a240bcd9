/** Reads the rows in pgoutput's messages: as values, or straight into the engine's layout. */
import type { PackedRows } from '../../../engine/packed-rows.js';
import { holdsExactly, type CellReader } from '../../cell-reader.js';
import { refuseUnfit, StaleCopies, type Cells, type RowImage, type WantedTable } from '../log-source.js';
import { logReader } from './log-cells.js';

const [NULL, UNCHANGED, TEXT] = [...'nut'].map((letter) => letter.charCodeAt(0));
/** The kind of tuple, and the number of its columns. */
const HEADER_BYTES = 3;

const lengthAt = (bytes: Buffer, at: number): number =>
  (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];

/** For the tuples of one table, for as long as the source sends the same columns. */
export class TupleReader {
  /** Of the tuple that was read last: where it ends, and whether it has every wanted column. */
  end = 0;
  isWhole = false;
  private readonly readers: readonly CellReader[];
  private readonly isPlainText: readonly boolean[];
  private readonly identifyingPlaces: readonly number[];
  private readonly sendsAll: boolean;

  /** `places` has, for each column that is sent, its place among the wanted ones, or -1. */
  constructor(
    private readonly table: WantedTable,
    private readonly places: readonly number[],
  ) {
    const { columns, identifying } = table;
    this.readers = columns.map(logReader);
    this.isPlainText = columns.map(({ source, type }) => holdsExactly(source, type));
    this.identifyingPlaces = places.map((place) => (identifying.includes(place) ? place : -1));
    this.sendsAll = columns.every((_, place) => places.includes(place));
  }

  allCells(bytes: Buffer, start: number): Cells {
    return this.read(bytes, start, this.places);
  }

  identifyingCells(bytes: Buffer, start: number): Cells {
    return this.read(bytes, start, this.identifyingPlaces);
  }

  /** Only for a tuple that is whole. */
  pack(bytes: Buffer, start: number, rows: PackedRows): void {
    const { places, readers, isPlainText } = this;
    const row = rows.length++;
    let at = start + HEADER_BYTES;
    for (let sent = 0; sent < places.length; sent++) {
      const place = places[sent];
      if (bytes[at++] === NULL) {
        if (place >= 0) rows.columns[place].set(row, null);
        continue;
      }
      const from = at + 4;
      at = from + lengthAt(bytes, at);
      if (place < 0 || (isPlainText[place] && rows.columns[place].read(row, bytes, from, at))) continue;
      const value = readers[place](bytes, from, at);
      if (value === null) refuseUnfit(this.table, place);
      rows.columns[place].set(row, value);
    }
  }

  private read(bytes: Buffer, start: number, places: readonly number[]): Cells {
    const { table, readers } = this;
    const cells: Cells = new Array<undefined>(readers.length);
    let at = start + HEADER_BYTES;
    this.isWhole = this.sendsAll;
    for (let sent = 0; sent < places.length; sent++) {
      const place = places[sent];
      const form = bytes[at++];
      if (form === TEXT) {
        const from = at + 4;
        at = from + lengthAt(bytes, at);
        if (place >= 0 && (cells[place] = readers[place](bytes, from, at)) === null) refuseUnfit(table, place);
      } else if (form === NULL) {
        if (place >= 0) cells[place] = null;
      } else if (form === UNCHANGED) {
        this.isWhole = false;
      } else {
        throw new StaleCopies(`the log has a value of unknown form ${form}`, [table.id]);
      }
    }
    this.end = at;
    return cells;
  }
}

export class TupleImage implements RowImage {
  constructor(
    private readonly reader: TupleReader,
    private readonly bytes: Buffer,
    private readonly start: number,
  ) {}

  decode(): Cells {
    return this.reader.allCells(this.bytes, this.start);
  }

  pack(rows: PackedRows): void {
    this.reader.pack(this.bytes, this.start, rows);
  }
}
