import stringWidth from 'string-width';
import { builtinTypeByOid } from '../types/builtin-types.js';
import { counted, printable } from './report.js';
import type { PrintedColumn, ResultFormat, ResultPrinter, TextRow } from '../formats/write/result-format.js';

/** Columns are sized by this many rows at a time, so that a long result needs little memory. */
const ROWS_HELD = 10_000;

export function tableFormat(): ResultFormat {
  return { start: tablePrinter, command: (tag) => `${tag}\n` };
}

function tablePrinter(columns: readonly PrintedColumn[]): ResultPrinter {
  const toRight = columns.map(({ dataTypeID }) => builtinTypeByOid(dataTypeID)?.category === 'N');
  const widths = columns.map(() => 0);
  const lines = (values: TextRow): string[][] => {
    const cells = values.map((value) =>
      printable(value ?? '')
        .replaceAll('\t', '    ')
        .split('\n'),
    );
    const height = Math.max(1, ...cells.map((cell) => cell.length));
    return Array.from({ length: height }, (_, line) => cells.map((cell) => cell[line] ?? ''));
  };
  const draw = (cells: readonly string[]): string => {
    const padded = cells.map((cell, index) => {
      const gap = ' '.repeat(widths[index] - stringWidth(cell));
      return toRight[index] ? gap + cell : cell + gap;
    });
    return `${` ${padded.join(' | ')}`.trimEnd()}\n`;
  };

  let header = lines(columns.map((column) => column.name));
  let held: string[][] = [];
  let count = 0;
  const flush = (): string => {
    for (const cells of [...header, ...held]) {
      cells.forEach((cell, index) => (widths[index] = Math.max(widths[index], stringWidth(cell))));
    }
    const rule = header.length > 0 ? `${widths.map((width) => '-'.repeat(width + 2)).join('+')}\n` : '';
    const text = header.map(draw).join('') + rule + held.map(draw).join('');
    [header, held] = [[], []];
    return text;
  };
  return {
    row(values) {
      for (const line of lines(values)) held.push(line);
      return ++count % ROWS_HELD === 0 ? flush() : '';
    },
    end: () => `${flush()}(${counted(count, 'row')})\n`,
  };
}
