/** The built-ins of the analysis functions in Postgres's own SQL, so that they run on the shards. */

import type { Expression } from '../../../planner/tree/expression.js';
import { quoteLiteral } from '../../../types/identifiers.js';

type Print = (part: Expression) => string;

const classes = new Map<string, string>();

/** The characters of a Unicode category as a bracket expression. Postgres's own classes depend on its locale. */
function characterClass(category: 'Ll' | 'Lu'): string {
  if (!classes.has(category)) {
    const LAST_CASED = 0x1ffff;
    const all = Array.from({ length: LAST_CASED }, (_, code) =>
      code >= 0xd800 && code <= 0xdfff ? ' ' : String.fromCodePoint(code),
    );
    const runs = all
      .join('')
      .match(new RegExp(`\\p{${category}}+`, 'gu'))!
      .map((run) => [...run]);
    classes.set(category, `[${runs.map((run) => (run.length === 1 ? run[0] : `${run[0]}-${run.at(-1)}`)).join('')}]`);
  }
  return classes.get(category)!;
}

const ASCII = {
  from: 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789',
  to: `${'x'.repeat(26)}${'X'.repeat(26)}${'9'.repeat(10)}`,
};

function formatOf(text: string): string {
  const marks = [
    [characterClass('Ll'), 'x'],
    [characterClass('Lu'), 'X'],
    ['[0-9]', '9'],
  ];
  const general = marks.reduce((sql, [pattern, mark]) => `regexp_replace(${sql}, '${pattern}', '${mark}', 'g')`, text);
  return `CASE WHEN octet_length(${text}) = length(${text}) THEN translate(${text}, '${ASCII.from}', '${ASCII.to}') ELSE ${general} END`;
}

/** `query` reads each value and its position as `cell.v` and `cell.n`. */
function overCell(array: string, query: (from: string) => string): string {
  return `CASE WHEN (${array}) IS NOT NULL THEN ARRAY(${query(`unnest(${array}) WITH ORDINALITY AS cell(v, n)`)}) END`;
}

const LEAP_YEAR = '(\\d\\d(0[48]|[2468][048]|[13579][26])|(0[48]|[2468][048]|[13579][26])00)';
const MONTH_AND_DAY = '((0[1-9]|1[0-2])-(0[1-9]|1\\d|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)';
const DATE = `((?!0000)\\d{4}-${MONTH_AND_DAY}|${LEAP_YEAR}-02-29)`;
const TIME = '([01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(\\.\\d{0,5}[1-9])?';

/** A type fits a text when the value would print as the same text. */
function narrowestType(text: string): string {
  const matches = (pattern: string): string => `(${text}) COLLATE "C" ~ ${quoteLiteral(`^(${pattern})$`)}`;
  const all = (pattern: string): string => `bool_and(${matches(pattern)})`;
  const integer = `CASE WHEN ${matches('0|-?[1-9]\\d{0,18}')} THEN (${text})::numeric END`;
  const fits = (bits: bigint): string => {
    const limit = 2n ** (bits - 1n);
    return `count(${integer}) = count(${text}) AND min(${integer}) >= -${limit} AND max(${integer}) < ${limit}`;
  };
  const scale = `max(length(split_part(${text}, '.', 2)))`;
  const digits = `max(length(split_part(ltrim(${text}, '-'), '.', 1)))`;
  return `CASE WHEN count(${text}) = 0 THEN NULL WHEN ${all('true|false')} THEN 'boolean'
    WHEN ${fits(16n)} THEN 'smallint' WHEN ${fits(32n)} THEN 'integer' WHEN ${fits(64n)} THEN 'bigint'
    WHEN ${all('-?(0|[1-9]\\d*)(\\.\\d+)?')} THEN 'numeric(' || (${digits} + ${scale})::text || ',' || ${scale}::text || ')'
    WHEN ${all(DATE)} THEN 'date' WHEN ${all(`${DATE} ${TIME}`)} THEN 'timestamp without time zone'
    WHEN ${all('[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}')} THEN 'uuid' ELSE 'text' END`;
}

function writerOf(node: Expression): ((argument: string) => string) | undefined {
  if ((node.kind !== 'call' && node.kind !== 'aggregate') || node.routine.schema !== 'didgets') return undefined;
  if (node.kind === 'aggregate')
    return node.routine.name === 'narrowest_type' && !node.filter && !node.distinct ? narrowestType : undefined;
  if (node.routine.name === 'distinct_values')
    return (array) =>
      overCell(
        array,
        (from) => `SELECT cell.v FROM ${from} WHERE cell.v IS NOT NULL GROUP BY cell.v ORDER BY min(cell.n)`,
      );
  // The form that takes any type prints it first, by the session's settings.
  if (node.routine.name !== 'format_of' || node.routine.volatility !== 'immutable') return undefined;
  if (!node.type.element) return (text) => formatOf(`(${text})`);
  return (array) => overCell(array, (from) => `SELECT ${formatOf('cell.v')} FROM ${from} ORDER BY cell.n`);
}

export function hasAnalysisSql(node: Expression): boolean {
  return writerOf(node) !== undefined;
}

export function analysisSql(node: Expression, print: Print): string | undefined {
  const write = writerOf(node);
  return write && 'args' in node ? `(${write(print(node.args[0]))})` : undefined;
}
