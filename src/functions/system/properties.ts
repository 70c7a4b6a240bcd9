import { recordOf, relationOf } from '../../catalog/contents.js';
import type { Environment } from '../../catalog/environment.js';
import { ACCESS_METHODS, TABLESPACES } from '../../catalog/fixed-oids.js';
import { ObjectNamer } from '../../catalog/object-namer.js';
import { isUnderRowSecurity } from '../../didgets/privileges.js';
import { KEYWORDS } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { fn } from '../registry/define.js';
import type { RegistryEntry } from '../registry/routine.js';
import { relationOidByName } from './object-names.js';
import { sessionFunction } from './session-function.js';

const CATEGORIES = {
  U: 'unreserved',
  C: 'unreserved (cannot be function or type name)',
  T: 'reserved (can be function or type name)',
  R: 'reserved',
};
/** The bits of UPDATE, INSERT and DELETE. */
const EVERY_WRITE = 28;

/** By property, the access methods that have it. */
const METHOD_PROPERTIES: Readonly<Record<string, readonly string[] | undefined>> = {
  can_order: ['btree'],
  can_unique: ['btree'],
  can_multi_col: ['btree', 'gist', 'gin', 'brin'],
  can_exclude: [],
  can_include: ['btree', 'gist', 'spgist'],
};

function methodProperty(oid: number, property: string): boolean | null {
  const method = Object.keys(ACCESS_METHODS).find((name) => name !== 'heap' && ACCESS_METHODS[name] === oid);
  const name = property.toLowerCase();
  return method && Object.hasOwn(METHOD_PROPERTIES, name) ? METHOD_PROPERTIES[name]!.includes(method) : null;
}

function indexColumnProperty(env: Environment, oid: number, position: number, property: string): boolean | undefined {
  const index = recordOf(env, oid, 'index');
  const key = index?.keys[position - 1];
  if (!key) return undefined;
  const orderable = index.method === 'btree';
  const { descending = false, nullsFirst = descending } = key;
  const order = {
    orderable: true,
    asc: !descending,
    desc: descending,
    nulls_first: nullsFirst,
    nulls_last: !nullsFirst,
  };
  const found = Object.entries(order).find(([name]) => name === property.toLowerCase());
  return found && orderable && found[1];
}

function writable(env: Environment, oid: number): ReadonlySet<number> | undefined {
  const relation = relationOf(env, oid);
  return relation && env.planner.writableColumns(env, relation);
}

function optionRows(options: (string | null)[]): (string | null)[][] {
  return options.map((option) => {
    if (option === null) throw new PgError('null_value_not_allowed', 'null array element not allowed in this context');
    const at = option.indexOf('=');
    return at < 0 ? [option, null] : [option.slice(0, at), option.slice(at + 1)];
  });
}

export function propertyEntries(): RegistryEntry[] {
  const stable = { volatility: 'stable' } as const;
  return [
    fn('pg_get_keywords() -> setof (word text, catcode char, barelabel bool, catdesc text, baredesc text)', {
      ...stable,
      evaluate: () =>
        [...KEYWORDS].map(([word, { category, bareLabel }]) => [
          word,
          category,
          bareLabel,
          CATEGORIES[category],
          bareLabel ? 'can be bare label' : 'requires AS',
        ]),
    }),
    fn('pg_options_to_table(options_array text[]) -> setof (option_name text, option_value text)', {
      ...stable,
      evaluate: optionRows,
    }),
    fn('pg_indexam_has_property(oid, text) -> bool', { ...stable, evaluate: methodProperty }),
    sessionFunction('pg_index_column_has_property(regclass, int4, text) -> bool', indexColumnProperty),
    sessionFunction('pg_relation_is_updatable(regclass, bool) -> int4', (env, oid: number) =>
      writable(env, oid) ? EVERY_WRITE : 0,
    ),
    sessionFunction(
      'pg_column_is_updatable(regclass, int2, bool) -> bool',
      (env, oid: number, column: number) => writable(env, oid)?.has(column) ?? false,
    ),
    sessionFunction(
      'pg_relation_filenode(regclass) -> oid',
      (env, oid: number) => recordOf(env, oid, 'table', 'index', 'sequence')?.id,
    ),
    // Relations have no files of their own, and nothing counts their scans.
    sessionFunction('pg_relation_filepath(regclass) -> text', () => null),
    sessionFunction('pg_stat_get_numscans(oid) -> int8', () => null),
    sessionFunction('pg_tablespace_location(oid) -> text', (_env, oid: number) => {
      if (oid === 0 || Object.values<number>(TABLESPACES).includes(oid)) return '';
      throw new PgError('undefined_object', `tablespace with OID ${oid} does not exist`);
    }),
    sessionFunction('pg_relation_is_publishable(regclass) -> bool', (env, oid: number) =>
      new ObjectNamer(env).relationName(oid) ? recordOf(env, oid, 'table')?.subtype === 'table' : null,
    ),
    sessionFunction('row_security_active(oid) -> bool', rowSecurityActive),
    sessionFunction('row_security_active(text) -> bool', (env, name: string) =>
      rowSecurityActive(env, relationOidByName(env, name)),
    ),
  ];
}

function rowSecurityActive(env: Environment, oid: number): boolean {
  const table = recordOf(env, oid, 'table');
  return table !== undefined && isUnderRowSecurity(env.catalog, env.user.id, table);
}
