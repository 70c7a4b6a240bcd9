import { builtinTypeByName, BUILTIN_TYPES } from '../types/builtin-types.js';
import { PgError } from '../types/pg-error.js';
import { arrayOf, withTypmod, type Field, type PgType } from '../types/pg-type.js';
import { typmodFrom } from '../types/typmod.js';
import { foldName, freeName, localNames } from '../types/local-names.js';
import { badOption, shown } from './messages.js';
import type { ReadOptions } from './options.js';

const TYPE_ALIASES = new Map([
  ['int', 'int4'],
  ['decimal', 'numeric'],
  ['float', 'float8'],
  ['double', 'float8'],
  ['char', 'bpchar'],
]);

export function typeNamed(text: string): PgType {
  const [, before, modifiers, after, brackets] =
    /^([a-z\d ]+?) ?(?:\(([-\d, ]+)\)([a-z ]*))?(\[\])?$/.exec(text.trim().toLowerCase()) ?? [];
  const name = `${before}${after ?? ''}`;
  const base =
    builtinTypeByName(TYPE_ALIASES.get(name) ?? name) ?? BUILTIN_TYPES.find(({ displayName }) => displayName === name);
  if (!base?.arrayOid) throw new PgError('undefined_object', `type ${shown(text)} does not exist`);
  const type = withTypmod(base, typmodFrom(base, modifiers?.split(',').map(Number) ?? []));
  return brackets ? arrayOf(type) : type;
}

/** Names compare as they are folded, so that "Unit Price ($)" finds unit_price. */
function looseName(name: string): string {
  return foldName(name.normalize('NFC')).replace(/^_+|_+$/g, '');
}

function find<Item>(entries: readonly (readonly [string, Item])[], name: string): readonly [string, Item] | undefined {
  return entries.find(([key]) => key === name) ?? entries.find(([key]) => looseName(key) === looseName(name));
}

/** What the options, and the table that is being filled, say about a file's columns. */
export class ColumnRules {
  private readonly types: (readonly [string, PgType])[];
  private readonly targets: (readonly [string, PgType])[];
  private readonly separators: (readonly [string, string])[];

  constructor(
    private readonly options: ReadOptions,
    target: readonly Field[] = [],
  ) {
    this.types = Object.entries(options.types ?? {}).map(([name, type]) => [name, typeNamed(type)]);
    this.targets = target.map(({ name, type }) => [name, type]);
    this.separators = Object.entries(options.split ?? {});
    if (this.separators.some(([, separator]) => separator === '')) throw badOption('--split needs a separator');
  }

  /** The names of the columns with these headings. A blank one is named after its place. */
  names(headings: readonly string[]): string[] {
    const { keepCase = false, rename = {} } = this.options;
    const tidy = headings.map(
      (heading, at) => heading.replace(/[\s\p{Cc}\ufeff]+/gu, ' ').trim() || `column_${at + 1}`,
    );
    const distinct = [...new Set(tidy)];
    const local = localNames(distinct, keepCase);
    const taken = new Set<string>();
    return tidy.map((heading, at) => {
      const first = tidy.indexOf(heading) === at;
      const base = local[distinct.indexOf(heading)];
      const own = first ? base : freeName(base, (name) => taken.has(name) || local.includes(name));
      const renamed = Object.hasOwn(rename, own)
        ? rename[own]
        : first && Object.hasOwn(rename, heading) && rename[heading];
      const wanted =
        renamed || ((first && this.targets.find(([key]) => key === heading)) || find(this.targets, own))?.[0];
      const name = freeName(wanted ?? own, (one) => taken.has(one));
      taken.add(name);
      return name;
    });
  }

  /** The type that a column must have, if it is not to be inferred. */
  typeOf(name: string): PgType | undefined {
    return (find(this.targets, name) ?? find(this.types, name))?.[1];
  }

  /** The type that the options give a column. */
  chosenType(name: string): PgType | undefined {
    return find(this.types, name)?.[1];
  }

  /** Whether the user has decided a column's type. */
  isChosen(name: string): boolean {
    return this.options.allText === true || this.chosenType(name) !== undefined;
  }

  /** The column that an option means by `given`. */
  nameAmong(names: readonly string[], given: string): string | undefined {
    return find(
      names.map((name) => [name, name] as const),
      given,
    )?.[1];
  }

  separatorOf(name: string): string | undefined {
    return find(this.separators, name)?.[1];
  }

  isOmitted(name: string): boolean {
    return this.options.omit?.some((one) => looseName(one) === looseName(name)) ?? false;
  }

  /** Refuses an option that names a column which no file has. */
  checkNames(names: readonly string[]): void {
    const known = names.map((name) => [name, true] as const);
    const { types = {}, split = {}, rename = {}, omit = [] } = this.options;
    const named = [...Object.keys(types), ...Object.keys(split), ...Object.values(rename), ...omit];
    const unknown = named.find((name) => !find(known, name));
    if (unknown === undefined) return;
    throw new PgError('undefined_column', `the file has no column ${shown(unknown)}`, {
      hint: `Its columns are ${names.slice(0, 30).map(shown).join(', ')}${names.length > 30 ? ' and more' : ''}.`,
    });
  }
}
