import type { ObjectType, ObjectWithArgs, TypeName } from '@pgsql/types';
import { schemaName } from '../../../catalog/contents.js';
import type { Environment } from '../../../catalog/environment.js';
import { TRIGGER_TYPE } from '../../../catalog/fixed-oids.js';
import { displayName, NameResolver, qualifiedName } from '../../../catalog/name-resolver.js';
import { ObjectNamer } from '../../../catalog/object-namer.js';
import { NAMED_ONLY_TYPES } from '../../../catalog/type-facts.js';
import { callParameters, inputParameters, signatureType } from '../../../catalog/user-routines.js';
import type { DeclaredParameter, RoutineDidget } from '../../../didgets/program-records.js';
import { routinesNamed } from '../../../functions/registry/registry.js';
import { typeOfColumn } from '../../../planner/bind/column-types.js';
import { resolveTypeName } from '../../../planner/bind/index.js';
import { names, nodesAs } from '../../../planner/parse/syntax.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { withTypmod, type PgType } from '../../../types/pg-type.js';
import { flatType } from '../../../types/shaped-array.js';
import { objectKind } from '../objects/lookup.js';

export function isRoutineKind(type: ObjectType): boolean {
  return /^OBJECT_(FUNCTION|PROCEDURE|ROUTINE|AGGREGATE)$/.test(type);
}

/** A type in a routine's declaration, which keeps no modifier and may be a pseudo-type. */
export function signatureTypeNamed(typeName: TypeName, env: Environment): PgType {
  const parts = names(typeName.names);
  if (typeName.pct_type) return withTypmod(typeOfColumn(parts, new NameResolver(env)), -1);
  const isBuiltin = parts.length === 1 || parts[0] === 'pg_catalog';
  const pseudo = isBuiltin ? NAMED_ONLY_TYPES.find(({ name }) => name === parts.at(-1)) : undefined;
  if (pseudo && pseudo.oid !== TRIGGER_TYPE) throw unsupported(`a routine with the type ${pseudo.name}`);
  const type = pseudo ?? flatType(resolveTypeName(typeName, env));
  return type.base ? type : withTypmod(type, -1);
}

function takes(parameters: readonly DeclaredParameter[], types: readonly PgType[]): boolean {
  return parameters.length === types.length && parameters.every(({ type }, at) => type.oid === types[at].oid);
}

export function findOverload(
  schema: number,
  name: string,
  types: readonly PgType[],
  { catalog }: Environment,
): RoutineDidget | undefined {
  return catalog.routinesNamed(schema, name).find((record) => takes(inputParameters(record), types));
}

function argumentTypes({ objargs }: ObjectWithArgs, env: Environment): PgType[] {
  return nodesAs(objargs, 'TypeName').map((typeName) => signatureTypeNamed(typeName, env));
}

/** The user's routine that a statement names, with its arguments' types or by a name that only it has. */
export function findRoutine(type: ObjectType, given: ObjectWithArgs, env: Environment): RoutineDidget | undefined {
  const name = qualifiedName(names(given.objname));
  const kind = objectKind(type);
  const all = new NameResolver(env).schemasFor(name).flatMap(({ oid }) => env.catalog.routinesNamed(oid, name.name));
  if (
    given.args_unspecified &&
    new Set(
      all.map((record) =>
        inputParameters(record)
          .map((each) => each.type.oid)
          .join(),
      ),
    ).size > 1
  ) {
    const hint = `Specify the argument list to select the ${kind} unambiguously.`;
    throw new PgError('ambiguous_function', `${kind} name "${displayName(name)}" is not unique`, { hint });
  }
  const types = given.args_unspecified || all.length === 0 ? undefined : argumentTypes(given, env);
  const record = all.find(
    (each) => !types || takes(inputParameters(each), types) || takes(callParameters(each), types),
  );
  const fits =
    kind === 'routine' || record?.subtype === kind || (kind === 'function' && record?.subtype === 'aggregate');
  if (record && !fits)
    throw new PgError(
      'wrong_object_type',
      `${routineTitle(record, env)} is not ${kind === 'aggregate' ? 'an' : 'a'} ${kind}`,
    );
  return record;
}

export function missingRoutine(type: ObjectType, given: ObjectWithArgs, env: Environment): PgError {
  const name = qualifiedName(names(given.objname));
  const kind = type === 'OBJECT_ROUTINE' ? 'function' : objectKind(type);
  if (routinesNamed(name.name).length > 0 && name.schema === 'pg_catalog')
    return unsupported(`changing a built-in ${kind}`);
  const written = nodesAs(given.objargs, 'TypeName').map((typeName) => {
    const parts = names(typeName.names);
    return new NameResolver(env).findType(qualifiedName(parts))?.displayName ?? parts.join('.');
  });
  const message = given.args_unspecified
    ? `could not find a ${kind} named "${displayName(name)}"`
    : `${kind} ${displayName(name)}(${written.join(', ')}) does not exist`;
  return new PgError('undefined_function', message);
}

export function requireRoutine(type: ObjectType, given: ObjectWithArgs, env: Environment): RoutineDidget {
  const record = findRoutine(type, given, env);
  if (record) return record;
  throw missingRoutine(type, given, env);
}

/** As messages name it: `f(integer,text)`. */
export function routineTitle(record: RoutineDidget, env: Environment): string {
  const namer = new ObjectNamer(env);
  const types = inputParameters(record).map(({ type }) => namer.type(signatureType(env.catalog, type)));
  return `${namer.routine({ schema: schemaName(env.catalog, record), name: record.name })}(${types.join()})`;
}

/** For a routine that is renamed or moved. */
export function requireFreeSignature(record: RoutineDidget, schema: number, name: string, env: Environment): void {
  const types = inputParameters(record).map(({ type }) => signatureType(env.catalog, type));
  if (!findOverload(schema, name, types, env)) return;
  const signature = `${name}(${types.map(({ displayName: each }) => each).join(', ')})`;
  throw new PgError(
    'duplicate_function',
    `function ${signature} already exists in schema "${env.catalog.get(schema)!.name}"`,
  );
}
