import type { DefElem, DefineStmt } from '@pgsql/types';
import { findCollation, requireCollation, unsupportedLibcLocale } from '../../../catalog/collations.js';
import type { Environment } from '../../../catalog/environment.js';
import { NameResolver, qualifiedName, type QualifiedName } from '../../../catalog/name-resolver.js';
import type { CollationDidget } from '../../../didgets/type-records.js';
import { listItems, names } from '../../../planner/parse/syntax.js';
import { isCodePointLocale, languageTag } from '../../../types/collation.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { skipOrThrow } from '../definition.js';
import { schemaToCreateIn } from '../objects/placement.js';
import { optionFlag, optionsByName, optionText } from '../options.js';

type Rules = Pick<CollationDidget, 'subtype' | 'locale' | 'nondeterministic'>;

const OPTIONS = ['from', 'locale', 'lc_collate', 'lc_ctype', 'provider', 'deterministic', 'version'];

const invalid = (message: string): PgError => new PgError('invalid_object_definition', message);

function copiedRules(option: DefElem, env: Environment): Rules {
  const parts = option.arg && 'List' in option.arg ? names(listItems(option.arg)) : [optionText(option) ?? ''];
  const { provider, locale, nondeterministic } = requireCollation(env, new NameResolver(env), qualifiedName(parts));
  if (provider === 'd') throw invalid('collation "default" cannot be copied');
  return { subtype: provider === 'i' ? 'icu' : 'libc', locale: locale!, nondeterministic };
}

function declaredRules(options: ReadonlyMap<string, DefElem>): Rules {
  const text = (name: string): string | undefined => (options.has(name) ? optionText(options.get(name)!) : undefined);
  const provider = text('provider')?.toLowerCase() ?? 'libc';
  const nondeterministic = options.has('deterministic') && !optionFlag(options.get('deterministic')!);
  if (provider === 'icu') {
    const locale = text('locale');
    if (locale === undefined) throw invalid('parameter "locale" must be specified');
    languageTag(locale);
    return { subtype: 'icu', locale, nondeterministic };
  }
  if (provider !== 'libc') throw invalid(`unrecognized collation provider: ${provider}`);
  const [order, classes] = ['lc_collate', 'lc_ctype'].map((name) => {
    const locale = text('locale') ?? text(name);
    if (locale === undefined) throw invalid(`parameter "${name}" must be specified`);
    if (!isCodePointLocale(locale)) throw unsupportedLibcLocale(locale);
    return locale;
  });
  if (order !== classes) throw unsupported('a collation whose lc_collate and lc_ctype differ');
  if (nondeterministic)
    throw new PgError('feature_not_supported', 'nondeterministic collations not supported with this provider');
  return { subtype: 'libc', locale: order };
}

const duplicateCollation = (name: string): PgError =>
  new PgError('duplicate_object', `collation "${name}" already exists`);

export function requireFreeCollationName(schema: number, name: string, { catalog }: Environment): void {
  if (catalog.find(schema, name, 'collation')) throw duplicateCollation(name);
}

export async function createCollation(statement: DefineStmt, env: Environment): Promise<void> {
  const name = qualifiedName(names(statement.defnames));
  const schema = await schemaToCreateIn(name, env);
  if (schema.subtype === 'temporary') throw unsupported('a temporary collation');
  const options = optionsByName(statement.definition);
  for (const { defname = '', location } of options.values()) {
    if (!OPTIONS.includes(defname)) {
      throw new PgError('syntax_error', `collation attribute "${defname}" not recognized`, { location });
    }
  }
  const hasBoth = options.has('locale') && (options.has('lc_collate') || options.has('lc_ctype'));
  if (hasBoth || (options.has('from') && options.size > 1)) {
    throw new PgError('syntax_error', 'conflicting or redundant options');
  }
  const rules = options.has('from') ? copiedRules(options.get('from')!, env) : declaredRules(options);
  if (env.catalog.find(schema.id, name.name, 'collation'))
    return skipOrThrow(statement.if_not_exists, duplicateCollation(name.name), env);
  const place = { id: env.transaction.newId(), name: name.name, parent: schema.id, owner: env.user.id };
  await env.transaction.put({ ...place, ...rules, type: 'collation' });
}

/** For DROP, ALTER and COMMENT. */
export function findCollationRecord(name: QualifiedName, env: Environment): CollationDidget | undefined {
  const found = findCollation(env, new NameResolver(env), name);
  const record = found && env.catalog.get(found.oid);
  if (!found || record?.type === 'collation') return record as CollationDidget | undefined;
  throw new PgError('insufficient_privilege', `permission denied: "${name.name}" is a system collation`);
}
