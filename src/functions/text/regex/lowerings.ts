import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { quoteString } from '../../../engine/literal.js';
import type { Operand } from '../../../engine/operand.js';
import { ELEMENT_BYTES } from '../../../types/limits.js';
import { PgError } from '../../../types/pg-error.js';
import { hasNonAscii, unlessRare } from '../../lowering/rare-values.js';
import { ORDINARY_BYTES } from '../../lowering/result-sizes.js';
import type { Lower, Lowering } from '../../registry/routine.js';
import { engineRegex, matchesAlike, mayBeEmpty } from './engine-regex.js';
import { hasKind, partsOf, type Pattern, type Regex } from './pattern.js';
import { matcherFor } from './searches.js';

type Build = (text: EngineSql, pattern: EngineSql, regex: Regex) => EngineSql | undefined;

/** A pattern is compiled while the statement is planned, which cannot be stopped. */
const LONGEST_LOWERED_PATTERN = 2000;
/** The engine does not check the size of a result, so a text that could give more than this goes to JavaScript. */
const MAX_ENGINE_RESULT = 2 ** 19;

/**
 * Runs a search in the engine when the pattern and flags are constants that mean the same there.
 * `growth` is the most bytes that the engine makes for one of the text, if that is more than one.
 */
function lowerSearch(
  [text, source, flags]: readonly (Operand | undefined)[],
  lowering: Lowering,
  build: Build,
  growth = 0,
): EngineSql | undefined {
  const letters = flags ? flags.constant : '';
  if (!text || typeof source?.constant !== 'string' || typeof letters !== 'string') return undefined;
  if (source.constant.length > LONGEST_LOWERED_PATTERN) return undefined;
  let regex: Regex;
  try {
    regex = matcherFor(source.constant, letters).regex;
  } catch (error) {
    // A bad pattern is an error only once a row reaches it.
    if (error instanceof PgError) return undefined;
    throw error;
  }
  const engine = engineRegex(regex.pattern);
  const sql = engine && build(text.sql, quoteString(engine.source), regex);
  if (!sql) return undefined;
  const longest = Math.min(engine.longestText ?? Infinity, Math.floor(MAX_ENGINE_RESULT / growth));
  const rare = [];
  if (engine.asciiOnly) rare.push(hasNonAscii(text.sql));
  if (Number.isFinite(longest)) rare.push(esql`strlen(${text.sql}) > ${longest}`);
  return rare.length > 0 ? unlessRare(joinSql(rare, ' OR '), sql, lowering) : sql;
}

const isGlobal = (flags: Operand | undefined): boolean => String(flags?.constant ?? '').includes('g');

/** The engine steps over empty matches in another way. */
const repeatsAlike = (pattern: Pattern): boolean => matchesAlike(pattern) && !mayBeEmpty(pattern);

/** The groups that a match may leave out. */
function optionalGroups(pattern: Pattern, isOptional = false): Extract<Pattern, { kind: 'group' }>[] {
  const maySkip = isOptional || pattern.kind === 'choice' || (pattern.kind === 'repeat' && pattern.min === 0);
  const inner = partsOf(pattern).flatMap((part) => optionalGroups(part, maySkip));
  return isOptional && pattern.kind === 'group' ? [pattern, ...inner] : inner;
}

/** The engine gives an empty string for a group that took no part, where Postgres gives NULL. */
function groupsAlike(pattern: Pattern): boolean {
  return matchesAlike(pattern) && !optionalGroups(pattern).some(mayBeEmpty);
}

/** What the engine found for a group, as Postgres gives it. */
function groupSql(found: EngineSql, group: number, { pattern }: Regex): EngineSql {
  return optionalGroups(pattern).some(({ index }) => index === group) ? esql`nullif(${found}, '')` : found;
}

function extractSql(text: EngineSql, pattern: EngineSql, group: number, regex: Regex): EngineSql {
  return groupSql(esql`regexp_extract(${text}, ${pattern}, ${group})`, group, regex);
}

const whenFound = (text: EngineSql, pattern: EngineSql, sql: EngineSql): EngineSql =>
  esql`(CASE WHEN regexp_matches(${text}, ${pattern}) THEN ${sql} END)`;

export function lowerTest(negated: boolean, fixedFlags?: string): Lower {
  return ([text, source, given], lowering) => {
    const flags = fixedFlags ? lowering.literal(fixedFlags, source.type) : given;
    if (isGlobal(flags)) return undefined;
    return lowerSearch(
      [text, source, flags],
      lowering,
      (subject, pattern) => esql`(${negated ? 'NOT ' : ''}regexp_matches(${subject}, ${pattern}))`,
    );
  };
}

/** `substring`: the first group, or the whole match if the pattern has none. */
export const lowerExtract: Lower = (args, lowering) =>
  lowerSearch(args, lowering, (text, pattern, regex) => {
    if (!groupsAlike(regex.pattern)) return undefined;
    return whenFound(text, pattern, extractSql(text, pattern, Number(regex.groupCount > 0), regex));
  });

/** The list of a match's groups, or of the whole match if the pattern has none. */
function groupsSql(text: EngineSql, pattern: EngineSql, regex: Regex): EngineSql | undefined {
  const { pattern: parsed, groupCount } = regex;
  if (groupCount > 9 || !groupsAlike(parsed)) return undefined;
  const groups = groupCount ? Array.from({ length: groupCount }, (_, i) => i + 1) : [0];
  return esql`[${joinSql(groups.map((group) => extractSql(text, pattern, group, regex)))}]`;
}

export const lowerGroups: Lower = (args, lowering) =>
  lowerSearch(args, lowering, (text, pattern, regex) => {
    const groups = isGlobal(args[2]) ? undefined : groupsSql(text, pattern, regex);
    return groups && whenFound(text, pattern, groups);
  });

export const lowerReplace: Lower = ([subject, source, { constant: replacement }, flags], lowering) =>
  lowerSearch(
    [subject, source, flags],
    lowering,
    (text, pattern, regex) => {
      // Where matches are only removed, an empty one changes nothing.
      const isAlike = isGlobal(flags) && replacement !== '' ? repeatsAlike : matchesAlike;
      if (typeof replacement !== 'string' || !isAlike(regex.pattern)) return undefined;
      const rewritten = replacement.replace(/\\([1-9&\\]?)/g, (whole, symbol: string) => {
        if (symbol === '&') return '\\0';
        return symbol === '' || symbol === '\\' ? '\\\\' : Number(symbol) > regex.groupCount ? '' : whole;
      });
      return esql`regexp_replace(${text}, ${pattern}, ${quoteString(rewritten)}${isGlobal(flags) ? ", 'g'" : ''})`;
    },
    replacementGrowth(replacement, isGlobal(flags)),
  );

function replacementGrowth(replacement: unknown, global: boolean): number {
  if (typeof replacement !== 'string') return 0;
  const bytes = Buffer.byteLength(replacement);
  if (bytes > ORDINARY_BYTES || (global && bytes > 1)) return bytes;
  const copies = replacement.match(/\\[1-9&]/g)?.length ?? 0;
  return copies > 1 ? copies : 0;
}

export const lowerCount: Lower = (args, lowering) =>
  lowerSearch(
    args,
    lowering,
    (text, pattern, regex) =>
      repeatsAlike(regex.pattern) ? esql`CAST(len(regexp_extract_all(${text}, ${pattern})) AS INTEGER)` : undefined,
    ELEMENT_BYTES,
  );

/** `regexp_substr` from the text's start, of any one match and any group. */
export const lowerNthMatch: Lower = ([subject, source, ...rest], lowering) => {
  const [start = 1, nth = 1, , group = 0] = rest.map(({ constant }) => constant ?? NaN);
  if (start !== 1 || !(Number(nth) >= 1) || !(Number(group) >= 0) || isGlobal(rest[2])) return undefined;
  const build: Build = (text, pattern, regex) => {
    const { pattern: parsed, groupCount } = regex;
    if (!groupsAlike(parsed) || Number(group) > Math.min(groupCount, 9)) return undefined;
    if (nth === 1) return whenFound(text, pattern, extractSql(text, pattern, Number(group), regex));
    if (!repeatsAlike(parsed)) return undefined;
    return groupSql(
      esql`regexp_extract_all(${text}, ${pattern}, ${Number(group)})[${Number(nth)}]`,
      Number(group),
      regex,
    );
  };
  return lowerSearch([subject, source, rest[2]], lowering, build, nth === 1 ? 0 : ELEMENT_BYTES);
};

/** Where the first match starts: after what is left when it and the rest of the text are cut off. */
export const lowerMatchStart: Lower = (args, lowering) =>
  lowerSearch(args, lowering, (text, pattern) => {
    const before = esql`regexp_replace(${text}, '(?:' || ${pattern} || ')(?s:.*)', '')`;
    const start = esql`CAST(length(${before}) + 1 AS INTEGER)`;
    return esql`(CASE regexp_matches(${text}, ${pattern}) WHEN true THEN ${start} WHEN false THEN 0 END)`;
  });

/** `regexp_replace` with a start of 1, for the first match or for all. */
export const lowerNumberedReplace: Lower = ([subject, source, replacement, ...rest], lowering) => {
  const [start = 1, nth = 1, letters = ''] = rest.map(({ constant }) => constant ?? NaN);
  if (start !== 1 || (nth !== 0 && nth !== 1) || typeof letters !== 'string') return undefined;
  const flags = lowering.literal(letters.replaceAll('g', '') + (nth === 0 ? 'g' : ''), source.type);
  return lowerReplace([subject, source, replacement, flags], lowering);
};

export const lowerSplit: Lower = (args, lowering) =>
  lowerSearch(
    args,
    lowering,
    (text, pattern, regex) => {
      // The engine searches each remainder as a new text, which anchors would notice.
      const alike = !isGlobal(args[2]) && repeatsAlike(regex.pattern) && !hasKind(regex.pattern, 'anchor');
      return alike ? esql`string_split_regex(${text}, ${pattern})` : undefined;
    },
    ELEMENT_BYTES,
  );

/** `regexp_matches`: at most one row, or with the `g` flag a row for each match of a pattern of one group or none. */
export const lowerMatches: Lower = (args, lowering) => {
  const asRows: Build = (text, pattern, regex) => {
    if (!isGlobal(args[2])) {
      const groups = groupsSql(text, pattern, regex);
      return groups && whenFound(text, pattern, esql`[${groups}]`);
    }
    if (regex.groupCount > 1 || !groupsAlike(regex.pattern) || !repeatsAlike(regex.pattern)) return undefined;
    const found = lowering.variable();
    return esql`list_transform(regexp_extract_all(${text}, ${pattern}, ${regex.groupCount}), lambda ${found}: [${groupSql(found, regex.groupCount, regex)}])`;
  };
  return lowerSearch(args, lowering, asRows, 2 * ELEMENT_BYTES);
};

/**
 * For a function with further arguments. `usual` gives the constant that each must be, from the position after the
 * pattern, with `flags` for the flags. `lower` gets the text, the pattern and the flags.
 */
export function whenUsual(usual: readonly (number | 'flags')[], lower: Lower): Lower {
  return ([text, source, ...rest], lowering) => {
    const flags = rest.filter((_, at) => usual[at] === 'flags');
    const areUsual = rest.every(({ constant }, at) => usual[at] === 'flags' || constant === usual[at]);
    return areUsual && !isGlobal(flags[0]) ? lower([text, source, ...flags], lowering) : undefined;
  };
}
