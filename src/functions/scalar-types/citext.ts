/** The routines of the `citext` extension. Each is a routine of `text`, called so that it ignores case. */

import { esql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { trimPadding } from '../../types/compare.js';
import { cast, fn, operator } from '../registry/define.js';
import type { CastRule, Lower, Lowering, Routine } from '../registry/routine.js';
import { comparisonsOf, extremesOf } from './comparisons.js';

const asText = (operand: Operand): Operand => ({ ...operand, type: T.text });

/** `lowering.call` on arguments that may be citext. */
function onText(signature: string, args: readonly Operand[], lowering: Lowering): Operand {
  return lowering.call(signature, ...args.map((arg) => (arg.type.category === 'S' ? asText(arg) : arg)));
}

function patternOperators(): Routine[] {
  return ['~', '!~', '~~', '!~~'].flatMap((name) =>
    [name, `${name}*`].flatMap((written) =>
      ['citext', 'text'].map((pattern) =>
        operator(`citext ${written} ${pattern} -> bool`, {
          lower: (args, lowering) => onText(`text ${name}* text`, args, lowering),
        }),
      ),
    ),
  );
}

/** Of two flags that disagree the later wins, so a `c` among the caller's still makes it tell cases apart. */
function regexFunctions(name: string, extra: readonly string[], returns: string): Routine[] {
  const signature = `${name}(${['text', 'text', ...extra, 'text'].join(', ')})`;
  const count = 2 + extra.length;
  const lower: Lower = (args, lowering) => {
    const blind = lowering.literal('i', T.text);
    const flags = args.length > count ? lowering.call('text || text', blind, args[count]) : blind;
    return onText(signature, [...args.slice(0, count), flags], lowering).sql;
  };
  return [extra, [...extra, 'text']].map((rest) =>
    fn(`${name}(${['citext', 'citext', ...rest].join(', ')}) -> ${returns}`, { lower }),
  );
}

/** A regular expression that matches just this text. */
function literalPattern(text: Operand, lowering: Lowering): Operand {
  return lowering.call('text || text', lowering.literal('***=', T.text), asText(text));
}

function searchFunctions(): Routine[] {
  const text = (value: string, lowering: Lowering): Operand => lowering.literal(value, T.text);
  const mapped = (name: string, value: Operand, lowering: Lowering): Operand =>
    onText(`${name}(text)`, [value], lowering);
  return [
    fn('strpos(citext, citext) -> int4', {
      lower: (args, lowering) =>
        lowering.call('strpos(text, text)', ...args.map((arg) => mapped('lower', arg, lowering))),
    }),
    fn('replace(citext, citext, citext) -> text', {
      lower: ([source, from, to], lowering) =>
        onText(
          'regexp_replace(text, text, text, text)',
          [source, literalPattern(from, lowering), to, text('gi', lowering)],
          lowering,
        ),
    }),
    fn('split_part(citext, citext, int4) -> text', {
      lower([source, separator, position], lowering) {
        const args = [source, literalPattern(separator, lowering), text('i', lowering)];
        const parts = onText('regexp_split_to_array(text, text, text)', args, lowering);
        return esql`list_extract(${parts.sql}, CASE WHEN ${position.sql} > 0 THEN ${position.sql} END)`;
      },
    }),
    fn('translate(citext, citext, text) -> text', {
      lower: ([source, from, to], lowering) =>
        ['lower', 'upper'].reduce(
          (result, name) => onText('translate(text, text, text)', [result, mapped(name, from, lowering), to], lowering),
          source,
        ),
    }),
  ];
}

export function citextRoutines(): Routine[] {
  return [
    ...comparisonsOf('citext'),
    ...extremesOf('citext'),
    ...patternOperators(),
    ...regexFunctions('regexp_match', [], 'text[]'),
    ...regexFunctions('regexp_matches', [], 'setof text[]'),
    ...regexFunctions('regexp_replace', ['text'], 'text'),
    ...regexFunctions('regexp_split_to_array', [], 'text[]'),
    ...regexFunctions('regexp_split_to_table', [], 'setof text'),
    ...searchFunctions(),
  ];
}

/** Casts have no schema, and none applies while no value has the type. */
export function citextCasts(): CastRule[] {
  return [
    cast('citext -> text', 'implicit'),
    cast('citext -> varchar', 'implicit'),
    cast('citext -> bpchar', 'assignment'),
    cast('text -> citext', 'assignment'),
    cast('varchar -> citext', 'assignment'),
    cast('bpchar -> citext', 'assignment', { evaluate: trimPadding }),
    cast('bool -> citext', 'assignment', { evaluate: String }),
  ];
}
