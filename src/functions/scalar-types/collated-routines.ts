/** What a collation changes about a routine, beside the order that its sort keys give. */

import { esql } from '../../engine/engine-sql.js';
import { builtinCollations } from '../../types/collation.js';
import { PgError } from '../../types/pg-error.js';
import type { Collation } from '../../types/pg-type.js';
import { hasNonAscii, unlessRare } from '../lowering/rare-values.js';
import { computed } from '../registry/implementation.js';
import type { Computation, Routine } from '../registry/routine.js';

const MATCHES_PATTERN = /^(!?~~?\*?|regexp_\w+)$/;
const SEARCHES = /^(strpos|position|replace|split_part|starts_with|\^@|string_to_(array|table))$/;
/** Languages in which I and i are not each other's case. */
const DOTLESS_I = /^(tr|az)\b/;

/** By name and locale. One routine serves each, since expressions are compared by their routines' identity. */
const CASE_MAPPERS = new Map<string, Routine>();

/** ICU's full mapping for a language, or with none the mapping of ASCII letters alone. */
function caseMapping(name: 'lower' | 'upper', locale: string | undefined): Computation {
  const ascii = (text: string): string =>
    text.replace(/[a-z]+/gi, (word) => (name === 'lower' ? word.toLowerCase() : word.toUpperCase()));
  const full = (text: string): string =>
    name === 'lower' ? text.toLocaleLowerCase(locale) : text.toLocaleUpperCase(locale);
  return {
    evaluate: locale === undefined ? ascii : full,
    lower: ([{ sql }], lowering) =>
      DOTLESS_I.test(locale ?? '') ? undefined : unlessRare(hasNonAscii(sql), esql`${name}(${sql})`, lowering),
  };
}

/** The routine to call on text of this collation. Throws for one that Postgres refuses under it. */
export function underCollation(routine: Routine, { oid, locale, nondeterministic }: Collation): Routine {
  const { name, schema, args } = routine;
  if (schema !== 'pg_catalog' || args.at(0)?.category !== 'S') return routine;
  if (nondeterministic && (MATCHES_PATTERN.test(name) || SEARCHES.test(name))) {
    const like = name.endsWith('*') ? 'ILIKE' : 'LIKE';
    const use = SEARCHES.test(name) ? 'substring searches' : name.includes('~~') ? like : 'regular expressions';
    throw new PgError('feature_not_supported', `nondeterministic collations are not supported for ${use}`);
  }
  const knowsOnlyAscii = /^(C|POSIX)$/.test(builtinCollations().get(oid)?.locale ?? '');
  if ((name !== 'lower' && name !== 'upper') || (locale === undefined && !knowsOnlyAscii)) return routine;
  const key = `${name} ${locale}`;
  if (!CASE_MAPPERS.has(key))
    CASE_MAPPERS.set(key, { ...routine, implementation: computed(caseMapping(name, locale)) });
  return CASE_MAPPERS.get(key)!;
}
