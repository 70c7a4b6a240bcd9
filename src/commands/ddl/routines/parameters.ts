import type { Node } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { qualifiedName, TEMPORARY_SCHEMA } from '../../../catalog/name-resolver.js';
import { inputParameters, outputParameters, signatureType } from '../../../catalog/user-routines.js';
import { requireOwner } from '../../../didgets/privileges.js';
import type { DeclaredParameter, RoutineDidget } from '../../../didgets/program-records.js';
import type { RecordBase } from '../../../didgets/records.js';
import { bindScalar } from '../../../planner/bind/index.js';
import { names, nodesAs } from '../../../planner/parse/syntax.js';
import { storeExpression } from '../../../planner/stored-sql.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import { withArticle } from '../objects/lookup.js';
import { placement, schemaToCreateIn } from '../objects/placement.js';
import { findOverload, routineTitle, signatureTypeNamed } from './lookup.js';

const MODES: Readonly<Record<string, DeclaredParameter['mode']>> = {
  FUNC_PARAM_DEFAULT: 'in',
  FUNC_PARAM_IN: 'in',
  FUNC_PARAM_OUT: 'out',
  FUNC_PARAM_INOUT: 'inout',
  FUNC_PARAM_VARIADIC: 'variadic',
  FUNC_PARAM_TABLE: 'table',
};

export const invalidDefinition = (message: string, hint?: string): PgError =>
  new PgError('invalid_function_definition', message, { hint });

export function declareParameters(nodes: readonly Node[] | undefined, env: Environment): DeclaredParameter[] {
  const parameters = nodesAs(nodes, 'FunctionParameter').map(
    ({ name, argType, mode: given, defexpr }): DeclaredParameter => {
      const type = signatureTypeNamed(argType!, env);
      const mode = MODES[given ?? 'FUNC_PARAM_DEFAULT'];
      if (argType!.setof) throw invalidDefinition('functions cannot accept set arguments');
      if (type.oid === T.any.oid) throw invalidDefinition('functions cannot have arguments of type "any"');
      if (mode === 'variadic' && !type.element && type.kind !== 'polymorphic')
        throw invalidDefinition('VARIADIC parameter must be an array');
      if (defexpr && (mode === 'out' || mode === 'table'))
        throw invalidDefinition('only input parameters can have default values');
      const to = type.kind === 'polymorphic' ? undefined : type;
      const bound = defexpr && bindScalar(defexpr, env, { clause: 'DEFAULT expressions', to, column: name ?? '' });
      return { name, mode, type: { oid: type.oid, typmod: -1 }, default: bound && storeExpression(bound, env) };
    },
  );

  const inputs = inputParameters({ parameters });
  if (inputs.slice(0, -1).some(({ mode }) => mode === 'variadic'))
    throw invalidDefinition('VARIADIC parameter must be the last input parameter');
  if (inputs.some((parameter, at) => !parameter.default && inputs[at - 1]?.default))
    throw invalidDefinition('input parameters after one with a default value must also have defaults');
  for (const group of [inputs, outputParameters({ parameters })]) {
    const twice = group.find(
      ({ name }, at) => name !== undefined && group.findIndex((other) => other.name === name) < at,
    );
    if (twice) throw invalidDefinition(`parameter name "${twice.name}" used more than once`);
  }
  return parameters;
}

/** CREATE OR REPLACE may change nothing that a stored call relies on. */
export function checkReplacement(old: RoutineDidget, fresh: RoutineDidget, env: Environment): void {
  const hint = `Use DROP ${old.subtype.toUpperCase()} ${routineTitle(old, env)} first.`;
  if (old.subtype !== fresh.subtype)
    throw new PgError('wrong_object_type', 'cannot change routine kind', {
      detail: `"${old.name}" is ${withArticle(old.subtype)}.`,
    });
  const result = (record: RoutineDidget): string => {
    const outputs = outputParameters(record);
    return JSON.stringify([
      record.returns.oid,
      record.returnsSet,
      outputs.length > 1 && outputs.map(({ name, type }) => [name, type.oid]),
    ]);
  };
  if (result(old) !== result(fresh)) throw invalidDefinition('cannot change return type of existing function', hint);
  const inputs = inputParameters(fresh);
  for (const [at, { name, default: given }] of inputParameters(old).entries()) {
    if (name !== undefined && inputs[at].name !== name)
      throw invalidDefinition(`cannot change name of input parameter "${name}"`, hint);
    if (given && !inputs[at].default)
      throw invalidDefinition('cannot remove parameter defaults from existing function', hint);
  }
}

/** Stores a new routine, or with `replace` puts it in the place of the one that has its signature. */
export async function putRoutine(
  nameNodes: readonly Node[] | undefined,
  content: Omit<RoutineDidget, keyof RecordBase | 'type'>,
  replace: boolean | undefined,
  env: Environment,
): Promise<RoutineDidget> {
  const name = qualifiedName(names(nameNodes));
  const schema = await schemaToCreateIn(name, env);
  const types = inputParameters(content).map(({ type }) => signatureType(env.catalog, type));
  const old = findOverload(schema.id, name.name, types, env);
  if (old && !replace)
    throw new PgError('duplicate_function', `function "${name.name}" already exists with same argument types`);
  if (old) requireOwner(env.catalog, env.user.id, old);
  const identity = old
    ? { id: old.id, name: old.name, parent: old.parent, owner: old.owner, grants: old.grants, comment: old.comment }
    : { id: env.transaction.newId(), ...placement(name.name, schema, 'functions', env) };
  const record: RoutineDidget = { ...identity, type: 'routine', ...content };
  if (old) checkReplacement(old, record, env);
  await env.transaction.put(record);
  return record;
}

export function namesTemporaryRoutine(nameNodes: readonly Node[] | undefined): boolean {
  return qualifiedName(names(nameNodes)).schema === TEMPORARY_SCHEMA;
}
