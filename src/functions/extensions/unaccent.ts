import { hasNonAscii, unlessRare } from '../lowering/rare-values.js';
import { fn } from '../registry/define.js';
import type { Routine } from '../registry/routine.js';
import { dictionaryOf } from '../text-search/dictionaries.js';
import { unaccent } from '../text/accents.js';

export function unaccentEntries(): Routine[] {
  return [
    fn('unaccent(text) -> text', {
      volatility: 'stable',
      evaluate: unaccent,
      lower: ([text], lowering) => unlessRare(hasNonAscii(text.sql), text.sql, lowering),
    }),
    fn('unaccent(regdictionary, text) -> text', {
      volatility: 'stable',
      evaluate: (dictionary: number, text: string) => dictionaryOf(dictionary).lexize(text)?.[0] ?? text,
    }),
  ];
}
