import { EngineSql, esql, joinSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { trimPadding, compareText } from '../../types/compare.js';
import { checkInterrupt } from '../../types/interrupts.js';
import { checkResultLength, joinChecked } from '../../types/limits.js';
import { PgError } from '../../types/pg-error.js';
import { hasNonAscii, unlessLongPart, unlessRare } from '../lowering/rare-values.js';
import { ORDINARY_BYTES } from '../lowering/result-sizes.js';
import { partSql, trimmedSql } from '../lowering/trimming.js';
import { fn, operator } from '../registry/define.js';
import type { Computation, Lower, RegistryEntry } from '../registry/routine.js';
import {
  characterCount,
  charactersOf,
  countOccurrences,
  inPieces,
  lowerCase,
  overlayBounds,
  sliceCharacters,
  splitChecked,
  substringBounds,
  unitsAt,
  upperCase,
} from './characters.js';
import { initcap, initcapKernel } from './initcap.js';

/** Pads up to this length stay in the engine, which does not check their size. */
const ORDINARY_PAD = 8192;

type Native = (args: readonly Operand[]) => EngineSql;

function native(name: string): Native {
  return (args) => esql`${name}(${joinSql(args.map((arg) => arg.sql))})`;
}

function nativeInteger(name: string): Native {
  return (args) => esql`CAST(${name}(${joinSql(args.map((arg) => arg.sql))}) AS INTEGER)`;
}

/** For a function that looks for its second argument in its first. */
function searching(search: Native): Lower {
  return (args, lowering) => unlessLongPart(args[1], search(args), lowering);
}

function position(text: string, part: string): number {
  const at = text.indexOf(part);
  return at < 0 ? 0 : characterCount(text.slice(0, at)) + 1;
}

const isNatural = ({ constant }: Operand): boolean => typeof constant === 'number' && constant >= 0;

const substring: Computation = {
  evaluate: (text: string, start: number, count?: number) => sliceCharacters(text, ...substringBounds(start, count)),
  lower: ([text, start, count], lowering) => {
    const from = esql`greatest(${start.sql}, 1)`;
    if (!count) return esql`(CASE WHEN ${start.sql} IS NOT NULL THEN substring(${text.sql}, ${from}) END)`;
    const partOf = (whole: EngineSql): EngineSql => esql`substring(${whole}, ${start.sql}, ${count.sql})`;
    if ([start, count].every(isNatural)) return partSql(text.sql, partOf);
    return unlessRare(esql`${start.sql} < 0 OR ${count.sql} < 0`, partOf(text.sql), lowering);
  },
};

function overlay(text: string, part: string, start: number, count = characterCount(part)): string {
  const [head, tail] = overlayBounds(start, count);
  return sliceCharacters(text, 0, head) + part + sliceCharacters(text, tail);
}

const lowerOverlay: Lower = ([text, part, start, count], lowering) => {
  const length = count?.sql ?? esql`length(${part.sql})`;
  const isLong = esql`strlen(${text.sql}) + strlen(${part.sql}) > ${ORDINARY_BYTES}`;
  const rare = esql`${start.sql} NOT BETWEEN 1 AND ${2 ** 30 - 1} OR ${length} NOT BETWEEN 0 AND ${2 ** 30 - 1} OR ${isLong}`;
  const tail = esql`substring(${text.sql}, CAST(${start.sql} AS BIGINT) + ${length})`;
  return unlessRare(rare, esql`left(${text.sql}, ${start.sql} - 1) || ${part.sql} || ${tail}`, lowering);
};

function trim(name: 'btrim' | 'ltrim' | 'rtrim'): RegistryEntry[] {
  const body: Computation = {
    evaluate: (text: string, characters = ' ') => {
      const unwanted = new Set<string>(characters);
      let [start, end] = [0, text.length];
      while (name !== 'rtrim' && start < end && unwanted.has(text.slice(start, start + unitsAt(text, start)))) {
        checkInterrupt();
        start += unitsAt(text, start);
      }
      while (name !== 'ltrim' && start < end && unwanted.has(text.slice(end - unitsAt(text, end - 2), end))) {
        checkInterrupt();
        end -= unitsAt(text, end - 2);
      }
      return text.slice(start, end);
    },
    lower: ([text, characters]) => {
      const engineName = name === 'btrim' ? 'trim' : name;
      const trimsSpaces = !characters || characters.constant === ' ';
      return trimsSpaces ? trimmedSql(engineName, text.sql) : esql`${engineName}(${text.sql}, ${characters.sql})`;
    },
  };
  return [fn(`${name}(text) -> text`, body), fn(`${name}(text, text) -> text`, body)];
}

function pad(name: 'lpad' | 'rpad'): RegistryEntry[] {
  const body: Computation = {
    evaluate: (text: string, length: number, fill: string = ' ') => {
      const missing = length - characterCount(text);
      if (missing <= 0 || !fill) return sliceCharacters(text, 0, Math.max(length, 0));
      checkResultLength(length);
      const padding = sliceCharacters(fill.repeat(Math.ceil(missing / characterCount(fill))), 0, missing);
      return name === 'lpad' ? padding + text : text + padding;
    },
    lower: ([text, length, given], lowering) => {
      const fill = given?.sql ?? esql`' '`;
      const rare = esql`${fill} = '' OR ${length.sql} > ${ORDINARY_PAD}`;
      return unlessRare(rare, esql`${name}(${text.sql}, ${length.sql}, ${fill})`, lowering);
    },
  };
  return [fn(`${name}(text, int4) -> text`, body), fn(`${name}(text, int4, text) -> text`, body)];
}

function splitPart(text: string, delimiter: string, field: number): string {
  if (field === 0) throw new PgError('invalid_parameter_value', 'field position must not be zero');
  return (delimiter ? splitChecked(text, delimiter) : [text]).at(field > 0 ? field - 1 : field) ?? '';
}

function translate(text: string, from: string, to: string): string {
  const targets = charactersOf(to);
  const replacements = new Map<string, string>();
  charactersOf(from).forEach((character, at) => {
    if (!replacements.has(character)) replacements.set(character, targets[at] ?? '');
  });
  const translatePiece = (piece: string): string =>
    Array.from(piece, (character) => replacements.get(character) ?? character).join('');
  return joinChecked(inPieces(text, translatePiece));
}

function replace(text: string, from: string, to: string): string {
  if (!from) return text;
  checkResultLength(text.length + countOccurrences(text, from) * (to.length - from.length));
  return splitChecked(text, from).join(to);
}

function reverse(text: string): string {
  return inPieces(text, (piece) => [...piece].reverse().join(''))
    .reverse()
    .join('');
}

function chr(code: number): string {
  if (code < 0) throw new PgError('invalid_parameter_value', 'character number must be positive');
  if (code === 0) throw new PgError('program_limit_exceeded', 'null character not permitted');
  if (code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) {
    const fault = code > 0x10ffff ? 'too large' : 'not valid';
    throw new PgError('program_limit_exceeded', `requested character ${fault} for encoding: ${code}`);
  }
  return String.fromCodePoint(code);
}

/** The operators of the pattern operator classes. In code point order they are the ordinary comparisons. */
function bytewiseComparisons(type: 'text' | 'bpchar'): RegistryEntry[] {
  const tests = { '<': [-1], '<=': [-1, 0], '>=': [0, 1], '>': [1] };
  const significant = type === 'bpchar' ? trimPadding : String;
  return Object.entries(tests).map(([symbol, orders]) =>
    operator(`${type} ~${symbol}~ ${type} -> bool`, {
      evaluate: (a: string, b: string) => orders.includes(compareText(significant(a), significant(b))),
      lower: ([a, b], lowering) => esql`(${lowering.key(a)} ${symbol} ${lowering.key(b)})`,
    }),
  );
}

export function stringEntries(): RegistryEntry[] {
  const bytes = { evaluate: (text: string) => Buffer.byteLength(text), lower: nativeInteger('strlen') };
  const startsWith = {
    evaluate: (text: string, start: string) => text.startsWith(start),
    lower: native('starts_with'),
  };
  return [
    ...['length', 'char_length', 'character_length'].flatMap((name) => [
      fn(`${name}(text) -> int4`, { evaluate: characterCount, lower: nativeInteger('length') }),
      fn(`${name}(bpchar) -> int4`, {
        evaluate: (text: string) => characterCount(trimPadding(text)),
        lower: ([text]) => esql`CAST(length(${trimmedSql('rtrim', text.sql)}) AS INTEGER)`,
      }),
    ]),
    fn('octet_length(text) -> int4', bytes),
    fn('octet_length(bpchar) -> int4', bytes),
    fn('bit_length(text) -> int4', {
      evaluate: (text: string) => Buffer.byteLength(text) * 8,
      lower: nativeInteger('bit_length'),
    }),
    fn('lower(text) -> text', { evaluate: lowerCase, lower: native('lower') }),
    fn('upper(text) -> text', {
      evaluate: upperCase,
      lower: ([text], lowering) => unlessRare(esql`contains(${text.sql}, 'ß')`, esql`upper(${text.sql})`, lowering),
    }),
    fn('initcap(text) -> text', { evaluate: initcap, kernel: () => initcapKernel }),
    ...['substr', 'substring'].flatMap((name) => [
      fn(`${name}(text, int4) -> text`, substring),
      fn(`${name}(text, int4, int4) -> text`, substring),
    ]),
    fn('left(text, int4) -> text', {
      evaluate: (text: string, count: number) => sliceCharacters(text, 0, count),
      lower: ([text, count]) => {
        const partOf = (whole: EngineSql): EngineSql => esql`left(${whole}, ${count.sql})`;
        return isNatural(count) ? partSql(text.sql, partOf) : partOf(text.sql);
      },
    }),
    fn('right(text, int4) -> text', {
      evaluate: (text: string, count: number) => (count === 0 ? '' : sliceCharacters(text, -count)),
      lower: native('right'),
    }),
    fn('overlay(text, text, int4) -> text', { evaluate: overlay, lower: lowerOverlay }),
    fn('overlay(text, text, int4, int4) -> text', { evaluate: overlay, lower: lowerOverlay }),
    fn('position(text, text) -> int4', { evaluate: position, lower: searching(nativeInteger('strpos')) }),
    fn('strpos(text, text) -> int4', { evaluate: position, lower: searching(nativeInteger('strpos')) }),
    fn('starts_with(text, text) -> bool', startsWith),
    operator('text ^@ text -> bool', startsWith),
    ...(['btrim', 'ltrim', 'rtrim'] as const).flatMap(trim),
    ...(['lpad', 'rpad'] as const).flatMap(pad),
    fn('repeat(text, int4) -> text', {
      evaluate: (text: string, count: number) => {
        checkResultLength(text.length * count);
        return text.repeat(Math.max(count, 0));
      },
      lower: native('repeat'),
    }),
    fn('replace(text, text, text) -> text', {
      evaluate: replace,
      lower: searching(native('replace')),
    }),
    fn('translate(text, text, text) -> text', { evaluate: translate, lower: native('translate') }),
    fn('reverse(text) -> text', {
      evaluate: reverse,
      // The engine keeps a letter together with its accents.
      lower: ([text], lowering) => unlessRare(hasNonAscii(text.sql), esql`reverse(${text.sql})`, lowering),
    }),
    fn('split_part(text, text, int4) -> text', {
      evaluate: splitPart,
      lower: ([text, delimiter, field], lowering) => {
        const known = esql`${text.sql} IS NOT NULL AND ${delimiter.sql} IS NOT NULL AND ${field.sql} IS NOT NULL`;
        const part = esql`CASE WHEN ${known} THEN split_part(${text.sql}, ${delimiter.sql}, ${field.sql}) END`;
        // The engine makes a list of all the parts.
        const isLong = esql`strlen(${text.sql}) > ${ORDINARY_BYTES}`;
        return unlessRare(esql`${delimiter.sql} = '' OR ${field.sql} = 0 OR ${isLong}`, part, lowering);
      },
    }),
    fn('ascii(text) -> int4', { evaluate: (text: string) => text.codePointAt(0) ?? 0, lower: native('ascii') }),
    fn('chr(int4) -> text', {
      evaluate: chr,
      lower: ([code], lowering) =>
        unlessRare(esql`${code.sql} NOT BETWEEN 1 AND 55295`, esql`chr(${code.sql})`, lowering),
    }),
    fn('to_hex(int4) -> text', {
      evaluate: (value: number) => (value >>> 0).toString(16),
      lower: ([{ sql }]) => esql`lower(hex(CAST(${sql} AS BIGINT) & 4294967295))`,
    }),
    fn('to_hex(int8) -> text', {
      evaluate: (value: bigint) => BigInt.asUintN(64, value).toString(16),
      lower: ([{ sql }]) => esql`lower(hex(${sql}))`,
    }),
    ...bytewiseComparisons('text'),
    ...bytewiseComparisons('bpchar'),
  ];
}
