import { T } from '../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { PgError } from '../../types/pg-error.js';
import { parseText } from '../../types/text-form.js';

const DEFAULTS = {
  MaxWords: 35,
  MinWords: 15,
  ShortWord: 3,
  MaxFragments: 0,
  HighlightAll: false,
  StartSel: '<b>',
  StopSel: '</b>',
  FragmentDelimiter: ' ... ',
};

export type HeadlineOptions = Readonly<typeof DEFAULTS>;

const LONGEST_OPTIONS = 100_000;
const OPTION =
  /[\s,]*(?:"((?:[^"]|"")*)"|([^\s=]+))\s*=\s*(?:E?'((?:[^'\\]|''|\\[^])*)'|"((?:[^"]|"")*)"|([^\s'"][^\s,]*))/y;

function invalid(message: string): PgError {
  return new PgError('invalid_parameter_value', message);
}

function* pairsOf(text: string): Iterable<[name: string, value: string]> {
  if (text.length > LONGEST_OPTIONS) throw invalid('headline options are too long');
  for (let at = 0; /[^\s,]/.test(text.slice(at)); at = OPTION.lastIndex) {
    OPTION.lastIndex = at;
    const match: (string | undefined)[] | null = OPTION.exec(text);
    if (!match) throw new PgError('syntax_error', `invalid parameter list format: "${text}"`);
    const [, quotedName, name, single, double, plain] = match;
    yield [quotedName ?? name!, single?.replace(/(['\\])\1/g, '$1') ?? double?.replaceAll('""', '"') ?? plain!];
  }
}

export function readHeadlineOptions(text: string): HeadlineOptions {
  const given: Record<string, string | number | boolean> = {};
  for (const [name, value] of pairsOf(text)) {
    const known = Object.entries(DEFAULTS).find(([key]) => key.toLowerCase() === name.toLowerCase());
    if (!known) throw invalid(`unrecognized headline parameter: "${name}"`);
    const [key, usual] = known;
    if (typeof usual === 'number') given[key] = parseText(T.int4, value, DEFAULT_FORMAT) as number;
    else given[key] = typeof usual === 'boolean' ? /^(1|on|true|t|y|yes)$/i.test(value) : value;
  }
  const options = { ...DEFAULTS, ...given };
  if (options.HighlightAll) return options;
  if (options.MinWords >= options.MaxWords) throw invalid('MinWords should be less than MaxWords');
  if (options.MinWords <= 0) throw invalid('MinWords should be positive');
  if (options.ShortWord < 0) throw invalid('ShortWord should be >= 0');
  if (options.MaxFragments < 0) throw invalid('MaxFragments should be >= 0');
  return options;
}
