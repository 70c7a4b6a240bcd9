import { readMoment, readTime } from './values/dates.js';
import { MISSING } from './values/missing.js';
import { plainCharacters, readNumber } from './values/numbers.js';

/** A row that is not empty, from the top of a file. */
export interface TopRow {
  readonly line: number;
  readonly cells: readonly string[];
}

export interface Layout {
  /** The index of the table's first row. Those before it are titles and notes. */
  readonly start: number;
  /** Whether that row holds the column names. */
  readonly named: boolean;
}

type Sort = 'empty' | 'text' | 'number' | 'moment' | 'boolean';

const MAX_TITLE_ROWS = 30;
const YEAR = /^(1[89]|2[01])\d\d$/;
const UNIT = /^([[(].*[\])]|-|%|°?[CFK]|\p{Sc}|[kmcµ]?(g|m|l|s|W|Wh|V|Hz|Pa)|h|min|USD|EUR|GBP|units?|m\/s|km\/h)$/u;
const TOTAL = /^((grand |sub)?totals?|sum|summe|gesamt|totale?|合計|合计):?$/i;

/** The largest wins a tie. */
export function mostCommon(values: readonly number[]): number | undefined {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort(([a, countA], [b, countB]) => countB - countA || b - a)[0]?.[0];
}

function sortOf(cell: string | undefined): Sort {
  const text = plainCharacters(cell ?? '');
  if (text === '') return 'empty';
  if (readNumber(text, '.', true) ?? readNumber(text, ',', true)) return 'number';
  if (readMoment(text) ?? readTime(text)) return 'moment';
  return /^(true|false)$/i.test(text) ? 'boolean' : 'text';
}

function filled({ cells }: TopRow): number {
  return cells.filter((cell) => cell !== '').length;
}

/** Whether a row's numbers are years in order. One alone must be a recent one, beside a name. */
function isYearSeries({ cells }: TopRow): boolean {
  const years = cells.filter((cell) => cell !== '' && sortOf(cell) !== 'text');
  if (years.length === 1) return /^(19[5-9]|20[0-4])\d$/.test(years[0]) && cells.indexOf(years[0]) > 0;
  const steps = years.slice(1).map((year, at) => Number(year) - Number(years[at]));
  const isStep = (step: number): boolean =>
    Math.sign(step) === Math.sign(steps[0]) && step !== 0 && Math.abs(step) <= 10;
  return years.length > 1 && years.every((year) => YEAR.test(year)) && steps.every(isStep);
}

/** Whether a row names a column for each year, above values that may look like years themselves. */
export function namesYears(row: TopRow, below: readonly TopRow[]): boolean {
  const yearColumns = row.cells.flatMap((cell, column) => (YEAR.test(cell) ? column : []));
  const isNear = (cell: string, column: number): boolean => Math.abs(Number(cell) - Number(row.cells[column])) <= 50;
  const holdsYears = ({ cells }: TopRow): boolean => yearColumns.every((column) => isNear(cells[column], column));
  const alike = below.filter(holdsYears).length;
  return (
    isYearSeries(row) && (yearColumns.length > 1 ? alike * 4 <= below.length * 3 : below.length > 1 && alike === 0)
  );
}

/** The columns that hold numbers or dates in most of these rows. */
export function typedColumns(rows: readonly TopRow[]): number[] {
  const width = Math.max(0, ...rows.map(({ cells }) => cells.length));
  const isTyped = (cell: string | undefined): boolean => ['number', 'moment'].includes(sortOf(cell));
  const columns = Array.from({ length: width }, (_, column) => column);
  return columns.filter((column) => rows.filter(({ cells }) => isTyped(cells[column])).length * 5 > rows.length * 3);
}

/** Under a title and any notes, the row of words with which at least `least` columns of values begin. */
function headerUnderNotes(rows: readonly TopRow[], width: number, least: number): number | undefined {
  if (width < 3 || filled(rows[0]) > Math.max(1, width / 3)) return undefined;
  const isWord = (cell: string): boolean => cell === '' || (sortOf(cell) === 'text' && !MISSING.test(cell));
  for (let at = 1; at < Math.min(rows.length - 2, MAX_TITLE_ROWS); at++) {
    const row = rows[at];
    if (filled(row) < width * 0.6 || !row.cells.every(isWord) || looksLikeUnits(row)) continue;
    const beginning = typedColumns(rows.slice(at + 1)).filter((column) => row.cells[column]);
    const isFirstValue = (column: number): boolean => sortOf(rows[at + 1].cells[column]) !== 'text';
    const hasValuesAbove = typedColumns([rows[at - 1]]).filter((column) => beginning.includes(column)).length > 1;
    if (beginning.length >= least && beginning.every(isFirstValue) && !hasValuesAbove) return at;
  }
  return undefined;
}

/** Whether a row differs from the rows below it as names differ from values. */
function namesColumns(row: TopRow, below: readonly TopRow[]): boolean {
  const typed = row.cells.filter((cell) => sortOf(cell) !== 'text' && cell !== '');
  if (typed.length === 0 || namesYears(row, below)) return true;
  // Numbers that count up name the columns of a matrix: 0,1,2 or "region",1,2,3.
  const counting = typed.length > 2 && Number(typed[0]) < 2 && typed.every((cell, at) => +cell === +typed[0] + at);
  if (below.length === 0) return counting && typed.length < row.cells.length;
  let [alike, unlike] = [0, 0];
  row.cells.forEach((cell, column) => {
    const values = below.map(({ cells }) => cells[column] ?? '').filter((value) => value !== '');
    const own = sortOf(cell);
    const same = values.filter((value) => sortOf(value) === own).length * 2 > values.length;
    if (own === 'empty' || values.length === 0 || (own === 'text' && same)) return;
    if (same && (!YEAR.test(cell) || values.some((value) => YEAR.test(value)) || typed.length === 1)) alike++;
    else unlike++;
  });
  return unlike > 0 || (alike === 0 && typed.length < filled(row)) || (counting && typed.length < row.cells.length);
}

/** A word such as `price` or `first_name`, which is far more often a column's name than a title. */
export function isBareName(text: string): boolean {
  return /^[a-z][a-z\d_]*$/.test(text);
}

/** Whether the row at `at` is a title or a note above a table whose header is at `header`. */
function isTitle(rows: readonly TopRow[], at: number, header: number): boolean {
  const { cells } = rows[at];
  const [count, names] = [filled(rows[at]), filled(rows[header])];
  const gapAfter = (index: number): boolean => rows[index + 1]?.line > rows[index].line + 1;
  const apart = rows.slice(at, header).some((_, offset) => gapAfter(at + offset)) && !gapAfter(header);
  const narrower = cells.length < rows[header].cells.length;
  if (cells[0].startsWith('#') && cells.length !== rows[header].cells.length) return true;
  if (count <= 2 && cells[0].endsWith(':')) return true;
  if (wordsAboveValues(rows, header).length > 0) return apart || narrower || count * 2 <= names;
  // With only text below, a row with blank names is a header, unless it stands apart or reads as a title.
  if (apart || gapAfter(at)) return count < names;
  return count === 1 && names > 1 && (cells[0] === '' ? names > 2 : !isBareName(cells[0]));
}

/** In a file of one column a title is as wide as a value, so only comments, or a gap before a bare name, set it apart. */
function headerOfOneColumn(rows: readonly TopRow[]): number | undefined {
  if (rows.some(({ cells }) => cells.length > 1)) return undefined;
  const texts = rows.map(({ cells }) => cells[0]);
  const afterComments = texts.findIndex((text) => !/^#\s/.test(text));
  if (afterComments > 0 && !texts.slice(afterComments).some((text) => text.startsWith('#'))) return afterComments;
  const [bare, ...otherBare] = texts.flatMap((text, at) => (isBareName(text) ? at : []));
  const isApart = bare > 0 && bare <= 3 && bare < rows.length - 1 && rows[bare].line > rows[bare - 1].line + 1;
  return isApart && otherBare.length === 0 ? bare : undefined;
}

/** Finds where a table starts among a file's first rows. */
export function findLayout(rows: readonly TopRow[]): Layout {
  const width = mostCommon(rows.slice(rows.length >> 1).map(filled)) ?? 0;
  const looksLikeNames = (at: number): boolean => namesColumns(rows[at], rows.slice(at + 1, at + 50));
  const alone = headerOfOneColumn(rows);
  if (alone !== undefined) return { start: alone, named: looksLikeNames(alone) };
  const certain = headerUnderNotes(rows, width, 2);
  if (certain !== undefined) return { start: certain, named: true };
  for (let at = 1; at < Math.min(rows.length, MAX_TITLE_ROWS); at++) {
    const isWide = filled(rows[at]) >= width * 0.6 && !rows[at].cells[0].endsWith(':');
    if (!isWide || !rows.slice(0, at).every((_, above) => isTitle(rows, above, at))) continue;
    if (rows[at + 1] && isTitle(rows, at, at + 1) && looksLikeNames(at + 1)) continue;
    if (looksLikeNames(at)) return { start: lowestHeader(rows, at), named: true };
    const underTitle = rows[at - 1].cells.length === 1 && rows[at].line > rows[at - 1].line + 1;
    if (underTitle) return { start: at, named: false };
  }
  const likely = headerUnderNotes(rows, width, 1);
  if (likely !== undefined) return { start: likely, named: true };
  return looksLikeNames(0) ? { start: lowestHeader(rows, 0), named: true } : { start: 0, named: false };
}

/** For each column of numbers or dates below a row, the row's own cell, if the row has only words and years. */
export function wordsAboveValues(rows: readonly TopRow[], at: number): string[] {
  const cells = rows[at]?.cells ?? [];
  const below = rows.slice(at + 1);
  if (cells.some((cell) => (cell !== '' && sortOf(cell) !== 'text' && !YEAR.test(cell)) || MISSING.test(cell)))
    return [];
  const isTyped = (column: number): boolean => {
    const sorts = below.map((row) => sortOf(row.cells[column]));
    return !sorts.includes('text') && sorts.some((sort) => sort !== 'empty');
  };
  return cells.filter((cell, column) => sortOf(cell) === 'text' && isTyped(column));
}

/** Under a row of group names, the next row names the columns. It takes several of them to tell it from data. */
function lowestHeader(rows: readonly TopRow[], at: number): number {
  const words = wordsAboveValues(rows, at + 1);
  const groups = new Set(rows[at].cells).size < rows[at].cells.length;
  return groups && words.length > 1 && !looksLikeUnits(rows[at + 1]) && new Set(words).size > 1 ? at + 1 : at;
}

export function looksLikeUnits({ cells }: TopRow): boolean {
  const texts = cells.filter((cell) => cell !== '');
  return texts.some((cell) => cell !== '-') && texts.every((cell) => UNIT.test(cell)) && cells.length > 1;
}

export function looksLikeTotals({ cells }: TopRow): boolean {
  const [label = '', ...others] = cells.filter((cell) => cell !== '');
  return TOTAL.test(label) && others.some((cell) => sortOf(cell) === 'number');
}
