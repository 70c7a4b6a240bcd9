/** The geometric types, held as Postgres prints them with the shortest digits that read back. */

import { invalidBinary, type ByteReader } from '../byte-reader.js';
import type { ByteWriter } from '../byte-writer.js';
import type { FormatContext } from '../format-context.js';
import { PgError } from '../pg-error.js';
import { formatFloat8, parseFloat8 } from '../scalars/float.js';
import { invalidSyntax } from '../scalars/input-text.js';
import type { Codec } from './codec.js';

const NUMBER = /[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?|nan)/gi;
/** Postgres takes coordinates that differ by no more than this for equal. */
export const EPSILON = 1e-6;

/** Patterns over a value's skeleton: its text without spaces, and with `n` for each number. */
const POINT = '(?:n,n|\\(n,n\\))';
const POINTS = `${POINT}(?:,${POINT})*`;
const PAIR = `${POINT},?${POINT}`;
const SKELETONS = {
  point: POINT,
  lseg: `${PAIR}|\\(${PAIR}\\)|\\[${PAIR}\\]`,
  line: `\\{n,n,n\\}|${PAIR}|\\(${PAIR}\\)|\\[${PAIR}\\]`,
  box: `${PAIR}|\\(${PAIR}\\)`,
  path: `${POINTS}|\\(${POINTS}\\)|\\[${POINTS}\\]`,
  polygon: `${POINTS}|\\(${POINTS}\\)`,
  circle: `${POINT},?n|<${POINT},?n>|\\(${POINT},?n\\)`,
};
type Shape = keyof typeof SKELETONS;

/** A value's numbers in order. */
export function coordinatesOf(text: string): number[] {
  return (text.match(NUMBER) ?? []).map(parseFloat8);
}

function pointsText(numbers: readonly number[]): string {
  const points: string[] = [];
  for (let at = 0; at < numbers.length; at += 2) {
    points.push(`(${formatFloat8(numbers[at])},${formatFloat8(numbers[at + 1])})`);
  }
  return points.join(',');
}

/** The coefficients of Ax + By + C = 0. */
function lineThrough([x1, y1, x2, y2]: readonly number[]): number[] {
  const [vertical, horizontal] = [x1 - x2, y1 - y2].map((difference) => Math.abs(difference) <= EPSILON);
  if (vertical && horizontal) {
    throw new PgError('invalid_text_representation', 'invalid line specification: must be two distinct points');
  }
  if (vertical) return [-1, 0, x1];
  if (horizontal) return [0, -1, y1];
  const slope = (y1 - y2) / (x1 - x2);
  return [slope, -1, y1 - slope * x1 + 0];
}

/** The canonical text of a shape with these numbers. */
export function shapeText(shape: Shape, numbers: readonly number[], open = false): string {
  switch (shape) {
    case 'point':
      return pointsText(numbers);
    case 'lseg':
      return `[${pointsText(numbers)}]`;
    case 'line': {
      const coefficients = numbers.length === 3 ? numbers : lineThrough(numbers);
      if (coefficients.slice(0, 2).every((factor) => Math.abs(factor) <= EPSILON)) {
        throw new PgError('invalid_text_representation', 'invalid line specification: A and B cannot both be zero');
      }
      return `{${coefficients.map((factor) => formatFloat8(factor)).join()}}`;
    }
    case 'box': {
      // The upper right corner comes first. NaN is above every number.
      const descending = (a: number, b: number): number[] => (a < b || Number.isNaN(b) ? [b, a] : [a, b]);
      const [[right, left], [top, bottom]] = [0, 1].map((axis) => descending(numbers[axis], numbers[axis + 2]));
      return pointsText([right, top, left, bottom]);
    }
    case 'path':
    case 'polygon':
      return open ? `[${pointsText(numbers)}]` : `(${pointsText(numbers)})`;
    case 'circle':
      return `<${pointsText(numbers.slice(0, 2))},${formatFloat8(numbers[2])}>`;
  }
}

function print(held: string, { extraFloatDigits }: FormatContext): string {
  return extraFloatDigits > 0 ? held : held.replace(NUMBER, (text) => formatFloat8(Number(text), extraFloatDigits));
}

const FIXED_COUNTS: Partial<Record<Shape, number>> = { point: 2, lseg: 4, line: 3, box: 4, circle: 3 };

function receive(shape: Shape, reader: ByteReader): string {
  const open = shape === 'path' && reader.take(1)[0] === 0;
  const count = FIXED_COUNTS[shape] ?? reader.int32() * 2;
  if (count <= 0) throw invalidBinary(`invalid number of points in external "${shape}" value`);
  const bytes = reader.take(count * 8);
  const numbers = Array.from({ length: count }, (_, at) => bytes.readDoubleBE(at * 8));
  if (shape === 'circle' && numbers[2] < 0) throw invalidBinary('invalid radius in external "circle" value');
  return shapeText(shape, numbers, open);
}

function send(shape: Shape, held: string, out: ByteWriter): void {
  const numbers = coordinatesOf(held);
  if (shape === 'path') out.byte(Number(!held.startsWith('[')));
  if (!FIXED_COUNTS[shape]) out.int32(numbers.length / 2);
  out.reserve(numbers.length * 8);
  for (const number of numbers) out.length = out.buffer.writeDoubleBE(number, out.length);
}

function shapeCodec(shape: Shape): Codec {
  const pattern = new RegExp(`^(?:${SKELETONS[shape]})$`);
  return {
    parse(text) {
      const skeleton = text.replace(NUMBER, '\0').replace(/\s/g, '').replaceAll('n', '?').replaceAll('\0', 'n');
      if (!pattern.test(skeleton)) throw invalidSyntax(shape, text);
      const numbers = coordinatesOf(text);
      if (shape === 'circle' && numbers[2] < 0) throw invalidSyntax(shape, text);
      return shapeText(shape, numbers, skeleton.startsWith('['));
    },
    print,
    receive: (reader) => receive(shape, reader),
    send: (held, out) => send(shape, held, out),
    incomparable: true,
    delimiter: shape === 'box' ? ';' : undefined,
  };
}

export const GEOMETRY_CODECS: Readonly<Record<string, Codec>> = Object.fromEntries(
  (Object.keys(SKELETONS) as Shape[]).map((shape) => [shape, shapeCodec(shape)]),
);
