/**
 * Collations. Text is in code point order unless it has an ICU locale: then the engine orders it by ICU's sort keys,
 * and JavaScript by `Intl.Collator`. Strings that the locale takes for equal are then in code point order, unless
 * the collation is nondeterministic.
 */

import { createHash } from 'node:crypto';
import { ICU_LOCALES } from './icu-locales.generated.js';
import { PgError, unsupported } from './pg-error.js';
import { baseType, type Collation, type PgType } from './pg-type.js';

/** A row of pg_collation. */
export interface NamedCollation {
  readonly oid: number;
  readonly name: string;
  /** The database's default, the C library or ICU. */
  readonly provider: 'd' | 'c' | 'i';
  /** As the provider names it. */
  readonly locale?: string;
  readonly nondeterministic?: boolean;
}

export const DEFAULT_COLLATION_OID = 100;
/** Of an expression whose parts have different collations. It is an error to compare or sort by it. */
export const INDETERMINATE: Collation = { oid: 0 };

/** Records hold these OIDs, so each follows from its name alone. */
function stableOid(name: string): number {
  return 2 ** 30 + (createHash('sha256').update(name).digest().readUInt32BE() % 2 ** 30);
}

let builtin: ReadonlyMap<number, NamedCollation> | undefined;

/** By OID. */
export function builtinCollations(): ReadonlyMap<number, NamedCollation> {
  if (builtin) return builtin;
  const icu = (locale: string): NamedCollation => ({
    oid: stableOid(locale),
    name: `${locale}-x-icu`,
    provider: 'i',
    locale,
  });
  const all: NamedCollation[] = [
    { oid: DEFAULT_COLLATION_OID, name: 'default', provider: 'd' },
    { oid: 950, name: 'C', provider: 'c', locale: 'C' },
    { oid: 951, name: 'POSIX', provider: 'c', locale: 'POSIX' },
    { oid: 12340, name: 'ucs_basic', provider: 'c', locale: 'C' },
    { oid: 12341, name: 'C.utf8', provider: 'c', locale: 'C.utf8' },
    { oid: 12342, name: 'C.UTF-8', provider: 'c', locale: 'C.UTF-8' },
    ...ICU_LOCALES.trim().split(/\s+/).map(icu),
  ];
  return (builtin = new Map(all.map((collation) => [collation.oid, collation])));
}

export function isCodePointLocale(locale: string): boolean {
  return /^(C|POSIX|C\.UTF-?8)$/i.test(locale);
}

export function rulesOf({ oid, provider, locale, nondeterministic }: NamedCollation): Collation {
  return provider === 'i' ? { oid, locale: languageTag(locale!), nondeterministic } : { oid };
}

/** Undefined for a database whose text is in code point order. */
export function defaultCollation({ icuLocale }: { readonly icuLocale?: string }): Collation | undefined {
  return icuLocale === undefined ? undefined : { oid: DEFAULT_COLLATION_OID, locale: languageTag(icuLocale) };
}

export function isCollatable(type: PgType): boolean {
  return (type.element ?? type).category === 'S';
}

export function collationOf(type: PgType): Collation | undefined {
  return (type.element ?? type).collation;
}

/** The rules that a value of this type is compared by. A `name` is in code point order unless it is told otherwise. */
export function effectiveCollation(type: PgType, database: { readonly icuLocale?: string }): Collation | undefined {
  if (!isCollatable(type)) return undefined;
  return collationOf(type) ?? (baseType(type.element ?? type).kind === 'name' ? undefined : defaultCollation(database));
}

export function withCollation(type: PgType, collation: Collation | undefined): PgType {
  if (!isCollatable(type) || collationOf(type) === collation) return type;
  return type.element ? { ...type, element: { ...type.element, collation } } : { ...type, collation };
}

/** Postgres's rule: a COLLATE clause beats a column's collation, which beats the default. */
export function sharedCollation(types: readonly PgType[]): Collation | undefined {
  const all = types.flatMap((type) => collationOf(type) ?? []);
  const explicit = all.find((collation) => collation.explicit);
  if (explicit) return explicit;
  const own = all.filter(({ oid }) => oid !== DEFAULT_COLLATION_OID);
  return own.every(({ oid }) => oid === own[0].oid) ? (own.at(0) ?? all.at(0)) : INDETERMINATE;
}

export function indeterminateCollation(): PgError {
  return new PgError('indeterminate_collation', 'could not determine which collation to use for string comparison', {
    hint: 'Use the COLLATE clause to set the collation explicitly.',
  });
}

/** ICU's older names for the keys and values of a locale's `-u-` extension. */
const LEGACY_NAMES: Readonly<Record<string, string | undefined>> = {
  ...{ collation: 'co', colstrength: 'ks', colnumeric: 'kn', colcasefirst: 'kf', colcaselevel: 'kc' },
  ...{ colalternate: 'ka', colnormalization: 'kk', yes: 'true', no: 'false', 'non-ignorable': 'noignore' },
  ...{ primary: 'level1', secondary: 'level2', tertiary: 'level3', phonebook: 'phonebk', traditional: 'trad' },
};

/** The settings on which the engine and JavaScript agree. */
const SETTING = /^(co-[a-z\d]{3,8}|ks-level[123]|kf-(upper|lower|false)|ka-(shifted|noignore)|k[nck](-true|-false)?)$/;

/** A locale as Postgres takes it (`en_US`, `de@collation=phonebook`, `und-u-ks-level2`), as a BCP 47 tag. */
export function languageTag(locale: string): string {
  const [name, keywords = ''] = locale.toLowerCase().split('@');
  const [base, extension = ''] = name.replace(/\..*/, '').replaceAll('_', '-').split('-u-');
  const language = base === '' || base === 'root' ? 'und' : base.replace(/-x-icu$/, '');
  const legacy = keywords.split(/[;=]/).map((word) => LEGACY_NAMES[word] ?? word);
  const words = [extension, ...legacy].filter(Boolean).join('-');
  const settings = words === '' ? [] : words.split(/-(?=[a-z]{2}(?:-|$))/);

  if (!/^[a-z]{2,3}(-[a-z]{4})?(-[a-z]{2}|-\d{3})?$/.test(language)) {
    throw new PgError('invalid_parameter_value', `"${locale}" is not an ICU locale`);
  }
  const unknown = settings.find((setting) => !SETTING.test(setting));
  if (unknown !== undefined) throw unsupported(`the collation setting "${unknown}"`);
  return settings.length > 0 ? `${language}-u-${settings.join('-')}` : language;
}

const COLLATORS = new Map<string, Intl.Collator>();

/** `Intl.Collator` reads only some settings from a tag, and takes the others as options. */
export function collatorOf(tag: string): Intl.Collator {
  const known = COLLATORS.get(tag);
  if (known) return known;
  // English has the root order. Without it, an unknown language would get the order of this machine's.
  const [supported = tag.replace(/^.*?(?=-u-|$)/, 'en')] = Intl.Collator.supportedLocalesOf(tag);
  const byBaseLetter = /-kc(?!-false)/.test(tag) ? 'case' : 'base';
  const options: Intl.CollatorOptions = { sensitivity: 'variant' };
  if (tag.includes('-ks-level1')) options.sensitivity = byBaseLetter;
  if (tag.includes('-ks-level2') && byBaseLetter === 'base') options.sensitivity = 'accent';
  if (tag.includes('-ka-')) options.ignorePunctuation = tag.includes('-ka-shifted');
  return COLLATORS.set(tag, new Intl.Collator(supported, options)).get(tag)!;
}
