import { collationOid, collationSql, isCollationVisible } from '../../catalog/collations.js';
import type { Environment } from '../../catalog/environment.js';
import type { ObjectNamer } from '../../catalog/object-namer.js';
import { operatorClasses, type OperatorClass } from '../../catalog/operator-classes.js';
import { listedFunctions, listedOperators, type ListedRoutine } from '../../catalog/routines.js';
import { listedType } from '../../catalog/type-facts.js';
import { T } from '../../types/builtin-types.js';
import { isCollatable } from '../../types/collation.js';
import { PgError } from '../../types/pg-error.js';
import { SQL_STATES } from '../../types/sql-state.js';
import { fn } from '../registry/define.js';
import type { CallSite, RegistryEntry } from '../registry/routine.js';
import { CONFIGURATIONS } from '../text-search/dictionaries.js';
import { findObject } from './object-names.js';
import { namingFunction, sessionFunction } from './session-function.js';
import { typeNameByOid } from './type-names.js';

const NOT_FOUND: readonly string[] = [
  SQL_STATES.undefined_table,
  SQL_STATES.undefined_object,
  SQL_STATES.undefined_function,
  SQL_STATES.ambiguous_function,
  SQL_STATES.invalid_schema_name,
];
const REG_TYPES = 'class type proc procedure oper operator namespace role collation'
  .split(' ')
  .map((name) => `reg${name}`);
/** Kinds of object that a pod never has. */
const ABSENT_KINDS = ['conversion', 'statistics_obj', 'ts_dict', 'ts_parser', 'ts_template'];

function findOrNull(env: Environment, regType: string, text: string): number | null {
  try {
    return findObject(env, regType, text);
  } catch (error) {
    if (error instanceof PgError && NOT_FOUND.includes(error.code)) return null;
    throw error;
  }
}

function formatTypeOf(namer: ObjectNamer, oid: number | null, typmod: number | null): string | null {
  if (oid === null) return null;
  return oid === 0 ? '-' : (typeNameByOid(namer, oid, typmod ?? undefined) ?? '???');
}

function collationFor({ env, argTypes: [type] }: CallSite): string | null {
  if (type.kind === 'unknown') return null;
  if (isCollatable(type)) return collationSql(env, collationOid(type)) ?? null;
  throw new PgError('datatype_mismatch', `collations are not supported by type ${type.displayName}`);
}

/** Each gives undefined when there is no such object. */
function visibilityTests(): Record<string, (namer: ObjectNamer, oid: number) => boolean | undefined> {
  const inPath = (namer: ObjectNamer, routine?: ListedRoutine): boolean | undefined =>
    routine && namer.isSchemaVisible(routine.schema);
  const classInPath = (namer: ObjectNamer, found?: OperatorClass): boolean | undefined =>
    found && namer.isSchemaVisible(namer.env.catalog.get(found.schema)?.name ?? 'pg_catalog');
  return {
    table: (namer, oid) => {
      const name = namer.relationName(oid);
      return name && namer.isRelationVisible(name);
    },
    type: (namer, oid) => {
      const name = namer.typeName(oid);
      return name ? namer.isTypeVisible(name) : listedType(oid) && true;
    },
    function: (namer, oid) => inPath(namer, listedFunctions(namer.env).get(oid)),
    operator: (namer, oid) => inPath(namer, listedOperators(namer.env).get(oid)),
    collation: (namer, oid) => isCollationVisible(namer.env, oid),
    ts_config: (_namer, oid) => CONFIGURATIONS.some((entry) => entry.oid === oid) || undefined,
    opclass: (namer, oid) => classInPath(namer, operatorClasses(namer.env, (entry) => entry.oid === oid).at(0)),
    opfamily: (namer, oid) => classInPath(namer, operatorClasses(namer.env, (entry) => entry.family === oid).at(0)),
    ...Object.fromEntries(ABSENT_KINDS.map((kind) => [kind, () => undefined])),
  };
}

export function lookupEntries(): RegistryEntry[] {
  const ofType = { volatility: 'stable', strict: false } as const;
  return [
    ...REG_TYPES.map((name) =>
      sessionFunction(`to_${name}(text) -> ${name}`, (env, text: string) => findOrNull(env, name, text)),
    ),
    ...Object.entries(visibilityTests()).map(([kind, test]) =>
      namingFunction(`pg_${kind}_is_visible(oid) -> bool`, test),
    ),
    namingFunction('format_type(oid, int4) -> text', formatTypeOf, { strict: false }),
    fn('pg_typeof(any) -> regtype', {
      ...ofType,
      lower: (_args, site) => site.literal(site.argTypes[0].oid, T.regtype),
    }),
    fn('pg_collation_for(any) -> text', {
      ...ofType,
      lower: (_args, site) => site.literal(collationFor(site), T.text),
    }),
  ];
}
