import { BatchBuilder, CellKind } from '../cells.js';
import { badFile, type Notify } from '../messages.js';
import type { ReadOptions } from '../options.js';
import { joinAccents } from '../text/accents.js';
import type { XmlHandlers } from './archive.js';
import { numberCell } from './cell-formats.js';
import { unescapeText, type Workbook } from './workbook.js';

type Attributes = Readonly<Record<string, string | undefined>>;

const LAST_COLUMN = 16_383;

function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 0x41; at++) column = column * 26 + (reference.charCodeAt(at) & 0x1f);
  if (column - 1 > LAST_COLUMN) throw badFile('the workbook is damaged: a cell lies beyond the last column');
  return column - 1;
}

/** Turns a worksheet's XML into rows of cells. A formula gives the value that was saved with it. */
export class SheetReader implements XmlHandlers {
  readonly builder = new BatchBuilder();
  private line = 0;
  private column = -1;
  private cell: Attributes = {};
  private value = '';
  private inValue = false;
  private inPhonetics = false;
  private hasFormula = false;
  private row: [string, CellKind][] = [];

  constructor(
    private readonly book: Workbook,
    private readonly options: ReadOptions,
    private readonly notify: Notify,
  ) {}

  open(name: string, attributes: Attributes): void {
    this.inValue = name === 'v' || (name === 't' && !this.inPhonetics);
    if (name === 'c') {
      this.column = attributes.r ? columnOf(attributes.r) : this.column + 1;
      [this.cell, this.value, this.hasFormula] = [attributes, '', false];
    } else if (name === 'row') {
      this.line = Number(attributes.r ?? this.line + 1);
      [this.column, this.row] = [-1, []];
    } else if (name === 'f') this.hasFormula = true;
    else if (name === 'rPh') this.inPhonetics = true;
    else if (name === 'mergeCell') {
      const [, top, bottom] = /(\d+):[A-Z]+(\d+)/.exec(attributes.ref ?? '') ?? [];
      if (top !== bottom) this.notify('a value in merged cells was read in the first of its rows only');
    }
  }

  text(text: string): void {
    if (this.inValue) this.value += text;
  }

  close(name: string): void {
    this.inValue = false;
    if (name === 'rPh') this.inPhonetics = false;
    else if (name === 'c') this.endCell();
    else if (name === 'row' && this.row.length > 0) {
      for (const cell of this.row) this.builder.cell(cell?.[0] ?? '', cell?.[1] ?? CellKind.empty);
      this.builder.endRow(this.line);
    }
  }

  private endCell(): void {
    const { t: type = 'n', s: style } = this.cell;
    if (this.value === '' && this.hasFormula && type !== 'str') {
      this.notify('formulas that were saved without their values were read as NULL (open and save the workbook first)');
    }
    if (this.value === '' && type === 'inlineStr' && this.options.verbatim)
      this.row[this.column] = ['', CellKind.quoted];
    if (this.value === '') return;
    const cell: [string, CellKind] =
      type === 'n'
        ? numberCell(this.value.trim(), this.book.formats[Number(style)] ?? 'number', this.book.from1904)
        : [this.textOf(type), CellKind.plain];
    if (cell[0] !== '') this.row[this.column] = cell;
  }

  private textOf(type: string): string {
    if (type === 'b') return String(/^(1|true)$/i.test(this.value.trim()));
    if (type === 'd') return this.value.replace(/(T00:00:00(\.0+)?)?Z?$/, '');
    const text = type === 's' ? this.book.strings[Number(this.value)] : unescapeText(this.value);
    if (text === undefined) throw badFile(`the workbook is damaged: a text on line ${this.line} is missing`);
    if (this.options.verbatim) return text;
    const trimmed = text.replace(/\0+$/, '').trim();
    if (trimmed !== text && trimmed !== '') this.notify('spaces around values were dropped (--verbatim keeps them)');
    return joinAccents(trimmed, this.notify);
  }
}
