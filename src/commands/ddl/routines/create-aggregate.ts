import type { DefElem, DefineStmt } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { displayName, NameResolver, qualifiedName } from '../../../catalog/name-resolver.js';
import { listedFunctions } from '../../../catalog/routines.js';
import { signatureType } from '../../../catalog/user-routines.js';
import { requirePrivilege } from '../../../didgets/privileges.js';
import type { DeclaredParameter } from '../../../didgets/program-records.js';
import { instantiate, resolvePolymorphic } from '../../../planner/bind/polymorphism.js';
import { listItems, names, nodeAs, nodesAs } from '../../../planner/parse/syntax.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import type { PgType } from '../../../types/pg-type.js';
import { parseText } from '../../../types/text-form.js';
import { optionText } from '../../option-values.js';
import { definition } from '../definition.js';
import { objectKind } from '../objects/lookup.js';
import { createCollation } from '../types/collations.js';
import { signatureTypeNamed } from './lookup.js';
import { declareParameters, invalidDefinition, namesTemporaryRoutine, putRoutine } from './parameters.js';

/** These only tell Postgres's planner how to run an aggregate, and change no result. */
const WITHOUT_EFFECT =
  /^(sspace|parallel|finalfunc_modify|sortop|m(sfunc|invfunc|stype|sspace|finalfunc\w*|initcond))$/;

/** The function that an option names, which must take these types. */
function functionFor(option: DefElem, types: readonly PgType[], env: Environment): { oid: number; returns: PgType } {
  const name = qualifiedName(names(nodeAs(option.arg, 'TypeName')?.names ?? [option.arg!]));
  const schemas = new NameResolver(env).schemasFor(name).map((schema) => schema.name);
  const fits = (declared: PgType, at: number): boolean =>
    declared.oid === types[at].oid ||
    declared.kind === 'polymorphic' ||
    (declared.kind === 'text' && types[at].kind === 'varchar');
  const found = [...listedFunctions(env).values()]
    .filter(
      ({ name: each, schema, kind, args }) =>
        each === name.name && schemas.includes(schema) && kind === 'function' && args.length === types.length,
    )
    .find(({ args }) => args.every(fits));
  if (!found) {
    const message = `function ${displayName(name)}(${types.map((type) => type.displayName).join(', ')}) does not exist`;
    throw new PgError('undefined_function', message);
  }
  if (found.record) requirePrivilege(env.catalog, env.user.id, found.record, 'EXECUTE');
  const isOpen = types.some(({ kind }) => kind === 'polymorphic');
  return {
    oid: found.oid,
    returns: isOpen ? found.returns : resolvePolymorphic(found.returns, instantiate(found.args, types) ?? {}),
  };
}

export async function createAggregate(
  { defnames, args, definition: given, oldstyle, replace }: DefineStmt,
  env: Environment,
): Promise<void> {
  const options = new Map(nodesAs(given, 'DefElem').map((option) => [option.defname!.toLowerCase(), option]));
  const take = (name: string): DefElem | undefined => {
    const option = options.get(name);
    options.delete(name);
    return option;
  };
  const typeOf = (option: DefElem): PgType =>
    signatureTypeNamed(nodeAs(option.arg, 'TypeName') ?? { names: [option.arg!] }, env);
  const [step, stateType, final, combine, initial, base] = [
    'sfunc',
    'stype',
    'finalfunc',
    'combinefunc',
    'initcond',
    'basetype',
  ].map(take);
  if (!stateType) throw invalidDefinition('aggregate stype must be specified');
  if (!step) throw invalidDefinition('aggregate sfunc must be specified');
  const other = [...options.keys()].find((name) => !WITHOUT_EFFECT.test(name));
  if (other) throw unsupported(`${other.toUpperCase()} in the definition of an aggregate`);
  if (!oldstyle && (nodeAs(args?.[1], 'Integer')?.ival ?? 0) >= 0)
    throw unsupported('defining an ordered-set aggregate');

  const parameters: DeclaredParameter[] = base
    ? [{ mode: 'in', type: { oid: typeOf(base).oid, typmod: -1 } }]
    : declareParameters(listItems(args?.[0]), env);
  if (parameters.length === 0) throw unsupported('defining an aggregate with no arguments');
  const state = typeOf(stateType);
  const transition = functionFor(step, [state, ...parameters.map(({ type }) => signatureType(env.catalog, type))], env);
  if (transition.returns.oid !== state.oid && transition.returns.kind !== 'polymorphic')
    throw new PgError(
      'datatype_mismatch',
      `return type of transition function ${optionText(step)} is not ${state.displayName}`,
    );
  const finish = final && functionFor(final, [state], env);
  if (initial && state.kind !== 'polymorphic') parseText(state, optionText(initial), env.format);

  const aggregate = {
    transition: transition.oid,
    final: finish?.oid,
    combine: combine && functionFor(combine, [state, state], env).oid,
    state: { oid: state.oid, typmod: -1 },
    initial: initial && optionText(initial),
  };
  const returns = { oid: (finish?.returns ?? state).oid, typmod: -1 };
  const traits = {
    language: 'internal',
    body: 'aggregate_dummy',
    volatility: 'immutable',
    strict: false,
    returnsSet: false,
  } as const;
  await putRoutine(defnames, { subtype: 'aggregate', parameters, returns, aggregate, ...traits }, replace, env);
}

/** The grammar gives CREATE AGGREGATE, OPERATOR, COLLATION and several others as one kind of statement. */
export const defineHandler = definition<DefineStmt>(
  ({ kind }) => `CREATE ${objectKind(kind!).toUpperCase()}`,
  (statement, { env }) => {
    if (statement.kind === 'OBJECT_AGGREGATE') return createAggregate(statement, env);
    if (statement.kind === 'OBJECT_COLLATION') return createCollation(statement, env);
    throw unsupported(`CREATE ${objectKind(statement.kind!).toUpperCase()}`);
  },
  ({ defnames }) => namesTemporaryRoutine(defnames),
);
