import { checkResultLength, ELEMENT_BYTES, sizeOf } from '../../../types/limits.js';
import { fn, operator } from '../../registry/define.js';
import type { Computation, RegistryEntry } from '../../registry/routine.js';
import {
  lowerCount,
  lowerExtract,
  lowerGroups,
  lowerMatches,
  lowerMatchStart,
  lowerNthMatch,
  lowerNumberedReplace,
  lowerReplace,
  lowerSplit,
  lowerTest,
  whenUsual,
} from './lowerings.js';
import type { Span } from './matcher.js';
import { checkParameter, matcherFor, matcherWithoutGlobal, SearchedText } from './searches.js';
import { similarToRegex } from './similar-to.js';

/** A row for each number of the optional arguments. */
function overloads(head: string, optional: readonly string[], returns: string, body: Computation): RegistryEntry[] {
  return Array.from({ length: optional.length + 1 }, (_, count) =>
    fn(`${[head, ...optional.slice(0, count)].join(', ')}) -> ${returns}`, body),
  );
}

function substring(text: string, source: string): string | null {
  const searched = new SearchedText(text);
  const match = matcherFor(source).find(searched.subject, 0);
  return match ? searched.groups(match)[0] : null;
}

function match(text: string, source: string, flags = ''): (string | null)[] | null {
  const searched = new SearchedText(text);
  const found = matcherWithoutGlobal('regexp_match', source, flags).find(searched.subject, 0);
  return found ? searched.groups(found) : null;
}

function matches(text: string, source: string, flags = ''): (string | null)[][] {
  const searched = new SearchedText(text);
  const rows: (string | null)[][] = [];
  let size = 0;
  for (const found of searched.select(matcherFor(source, flags), 0, flags.includes('g') ? 0 : 1)) {
    const groups = searched.groups(found);
    checkResultLength((size += sizeOf(groups) + 4 * ELEMENT_BYTES));
    rows.push(groups);
  }
  return rows;
}

function replace(text: string, source: string, replacement: string, start = 1, nth = 1, flags = ''): string {
  checkParameter('start', start, 1);
  checkParameter('n', nth, 0);
  const searched = new SearchedText(text);
  return searched.replace(searched.select(matcherFor(source, flags), start - 1, nth), replacement);
}

function count(text: string, source: string, start = 1, flags = ''): number {
  checkParameter('start', start, 1);
  const found = matcherWithoutGlobal('regexp_count', source, flags).findAll(new SearchedText(text).subject, start - 1);
  let total = 0;
  while (!found.next().done) total++;
  return total;
}

function locate(
  name: string,
  searched: SearchedText,
  { source, start, nth, flags, group }: { source: string; start: number; nth: number; flags: string; group: number },
): Span | undefined {
  checkParameter('start', start, 1);
  checkParameter('n', nth, 1);
  checkParameter('subexpr', group, 0);
  const found = [...searched.select(matcherWithoutGlobal(name, source, flags), start - 1, nth)].at(0);
  // A pattern with no groups counts as its own first group.
  return found?.[group === 1 && found.length === 1 ? 0 : group];
}

function instr(text: string, source: string, start = 1, nth = 1, end = 0, flags = '', group = 0): number {
  checkParameter('endoption', end, 0, 1);
  const span = locate('regexp_instr', new SearchedText(text), { source, start, nth, flags, group });
  return span ? span[end] + 1 : 0;
}

function substr(text: string, source: string, start = 1, nth = 1, flags = '', group = 0): string | null {
  const searched = new SearchedText(text);
  return searched.span(locate('regexp_substr', searched, { source, start, nth, flags, group }));
}

function matchOperators(type: string): RegistryEntry[] {
  return ['~', '~*', '!~', '!~*'].map((symbol) => {
    const [negated, flags] = [symbol.startsWith('!'), symbol.endsWith('*') ? 'i' : ''];
    return operator(`${type} ${symbol} text -> bool`, {
      evaluate: (text: string, source: string) =>
        matcherFor(source, flags).test(new SearchedText(text).subject) !== negated,
      lower: lowerTest(negated, flags),
    });
  });
}

export function regexEntries(): RegistryEntry[] {
  return [
    ...['text', 'name', 'bpchar'].flatMap(matchOperators),
    ...overloads('regexp_like(text, text', ['text'], 'bool', {
      evaluate: (text: string, source: string, flags = '') =>
        matcherWithoutGlobal('regexp_like', source, flags).test(new SearchedText(text).subject),
      lower: lowerTest(false),
    }),
    ...overloads('regexp_match(text, text', ['text'], 'text[]', { evaluate: match, lower: lowerGroups }),
    ...overloads('regexp_matches(text, text', ['text'], 'setof text[]', { evaluate: matches, lower: lowerMatches }),
    ...overloads('regexp_replace(text, text, text', ['int4', 'int4', 'text'], 'text', {
      evaluate: replace,
      lower: lowerNumberedReplace,
    }),
    fn('regexp_replace(text, text, text, text) -> text', {
      evaluate: (text: string, source: string, replacement: string, flags: string) =>
        replace(text, source, replacement, 1, flags.includes('g') ? 0 : 1, flags),
      lower: lowerReplace,
    }),
    ...overloads('regexp_count(text, text', ['int4', 'text'], 'int4', {
      evaluate: count,
      lower: whenUsual([1, 'flags'], lowerCount),
    }),
    ...overloads('regexp_instr(text, text', ['int4', 'int4', 'int4', 'text', 'int4'], 'int4', {
      evaluate: instr,
      lower: whenUsual([1, 1, 0, 'flags', 0], lowerMatchStart),
    }),
    ...overloads('regexp_substr(text, text', ['int4', 'int4', 'text', 'int4'], 'text', {
      evaluate: substr,
      lower: lowerNthMatch,
    }),
    ...[
      ['regexp_split_to_array', 'text[]'],
      ['regexp_split_to_table', 'setof text'],
    ].flatMap(([name, returns]) =>
      overloads(`${name}(text, text`, ['text'], returns, {
        evaluate: (text: string, source: string, flags = '') =>
          new SearchedText(text).split(matcherWithoutGlobal(name, source, flags)),
        lower: lowerSplit,
      }),
    ),
    fn('substring(text, text) -> text', { evaluate: substring, lower: lowerExtract }),
    fn('substring(text, text, text) -> text', {
      evaluate: (text: string, pattern: string, escape: string) => substring(text, similarToRegex(pattern, escape)),
    }),
    ...overloads('similar_to_escape(text', ['text'], 'text', { evaluate: similarToRegex }),
  ];
}
