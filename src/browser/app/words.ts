import type { Cell } from '../protocol.js';

export const MODIFIER = /Mac|iP/.test(navigator.platform) ? '⌘' : 'Ctrl';

// A format is costly to make, and `toLocaleString` with options makes one at each call.
const BRIEF = new Intl.NumberFormat('en', { notation: 'compact' });

export function grouped(count: number | Cell): string {
  return count === null ? '' : Number(count).toLocaleString('en');
}

export function counted(count: number | Cell, noun: string): string {
  return `${grouped(count)} ${noun}${Number(count) === 1 ? '' : 's'}`;
}

export function brief(count: number): string {
  return BRIEF.format(count);
}

export function byteSize(size: number | Cell): string {
  if (size === null) return '';
  const power = Math.min(Math.floor(Math.log10(Math.max(Number(size), 1)) / 3), 4);
  return `${Number((Number(size) / 1000 ** power).toPrecision(3))} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

export function duration(milliseconds: number): string {
  if (milliseconds < 1000) return `${Math.round(milliseconds)} ms`;
  if (milliseconds < 120_000) return `${(milliseconds / 1000).toFixed(1)} s`;
  const minutes = Math.round(milliseconds / 60_000);
  return minutes < 120 ? `${minutes} min` : `${grouped(Math.round(minutes / 60))} h`;
}

const UNITS = [
  ['year', 31_536_000],
  ['month', 2_592_000],
  ['day', 86_400],
  ['hour', 3600],
  ['minute', 60],
] as const;

/** From seconds since 1970. */
export function ago(time: number | Cell): string {
  if (time === null) return '';
  const seconds = Number(time) - Date.now() / 1000;
  const found = UNITS.find(([, length]) => Math.abs(seconds) >= length);
  return found ? new Intl.RelativeTimeFormat('en').format(Math.trunc(seconds / found[1]), found[0]) : 'just now';
}

/** An interval of whole units in words, and any other as Postgres prints it. */
export function period(interval: string): string {
  const [hours, minutes, seconds] = /^\d+:\d\d:\d\d$/.test(interval) ? interval.split(':').map(Number) : [];
  const total = hours * 3600 + minutes * 60 + seconds;
  const [unit, length] = UNITS.slice(2).find(([, each]) => total % each === 0) ?? ['second', 1];
  return total ? counted(total / length, unit) : interval;
}

/** A message that starts with a name, such as `sales.csv:`, keeps its spelling. */
export function sentence(message: string): string {
  if (/^\S*[._/\d]\S/.test(message)) return message;
  return message.charAt(0).toUpperCase() + message.slice(1);
}

/** Splits what was typed at commas. */
export function listed(text: string): string[] {
  return text.split(',').flatMap((item) => item.trim() || []);
}

/** Groups the digits of a number as Postgres printed it, and loses none. */
export function groupedDigits(number: Cell): string {
  return number?.replace(/\d+/, (whole) => BigInt(whole).toLocaleString('en')) ?? 'NULL';
}

/** The white space that starts a text, the rest, and the white space that ends it. */
export function splitEdges(text: string): [string, string, string] {
  const [start, middle] = [text.length - text.trimStart().length, text.trim()];
  return [text.slice(0, start), middle, text.slice(start + middle.length)];
}

/** For places that take no markup: white space at either end becomes `␣`. */
export function visibleText(text: string): string {
  const [before, middle, after] = splitEdges(text);
  return `${'␣'.repeat(before.length)}${middle}${'␣'.repeat(after.length)}`;
}
