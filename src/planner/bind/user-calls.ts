import type { Environment } from '../../catalog/environment.js';
import { TRIGGER_TYPE } from '../../catalog/fixed-oids.js';
import { listedFunctions } from '../../catalog/routines.js';
import { signatureType } from '../../catalog/user-routines.js';
import { computed } from '../../functions/registry/implementation.js';
import { routinesNamed } from '../../functions/registry/registry.js';
import type { Computation, Routine } from '../../functions/registry/routine.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { parseText } from '../../types/text-form.js';
import type { Value } from '../../types/value.js';
import { compileExpression, type Inputs } from '../evaluate.js';
import { reference } from '../tree/build.js';
import type { Call, Expression, Slot } from '../tree/expression.js';
import { coerce } from './coercion.js';
import { inlineExpression } from './inline.js';
import { applySignature } from './overloads.js';
import { arrayTypeOf, instantiate, resolvePolymorphic } from './polymorphism.js';
import type { Scope } from './scope.js';
import { userRoutine } from './visible-routines.js';

/**
 * Chooses how a call of a user's routine runs. The best is first: a SQL function is inlined, and runs at the engine's
 * speed; PL/pgSQL that runs no SQL becomes a scalar UDF; anything else is called by the executor, a row at a time.
 */
export function bindUserCall(given: Call, scope: Scope): Call {
  const { binding } = scope;
  const record = given.routine.record!;
  if (given.routine.returns.oid === TRIGGER_TYPE)
    throw new PgError('feature_not_supported', 'trigger functions can only be called as triggers');
  binding.access(binding.env.user.id, record, 'EXECUTE');
  const call = withVariadicArray(given);
  if (!binding.willRun || record.subtype === 'procedure' || record.returnsSet) return call;
  if (record.aggregate) return runBy(call, foldingAggregate(call, scope));
  if (record.securityDefiner || record.settings) return call;
  if (record.language === 'sql') return inlineExpression(call, scope) ?? call;
  const executorCanCall = !scope.definition && !scope.parent && !/^(JOIN|HAVING)/.test(scope.clause);
  const types = { argTypes: call.args.map((arg) => arg.type), returns: call.type };
  const javaScript = binding.env.planner.pureRoutine(binding.env, record, types, !executorCanCall);
  return javaScript ? runBy(call, ({ env }) => javaScript(env)) : call;
}

function runBy(call: Call, prepare: Computation['prepare']): Call {
  return { ...call, routine: { ...call.routine, implementation: computed({ prepare }) } };
}

/** A body sees its variadic arguments as one array. */
function withVariadicArray(call: Call): Call {
  const { routine, args, spread } = call;
  if (!routine.variadic || spread) return call;
  const fixed = routine.args.length - 1;
  const rest = args.slice(fixed);
  if (rest[0].type.kind === 'array') return { ...call, spread: true };
  const array: Expression = { kind: 'array', type: arrayTypeOf(rest[0].type), args: rest };
  return { ...call, args: [...args.slice(0, fixed), array], spread: true };
}

/** The routine with this OID, built in or the user's. */
export function routineByOid(oid: number, env: Environment): Routine {
  const record = env.catalog.get(oid);
  if (record?.type === 'routine') return userRoutine(env.catalog, record);
  const listed = listedFunctions(env).get(oid)!;
  const isSame = ({ args }: Routine): boolean => args.every((type, at) => type.oid === listed.args[at]?.oid);
  return routinesNamed(listed.name).find((routine) => routine.args.length === listed.args.length && isSame(routine))!;
}

/** The JavaScript of an aggregate that folds its group with a function. */
function foldingAggregate({ routine, args, type }: Call, scope: Scope): NonNullable<Computation['prepare']> {
  const { binding } = scope;
  const { transition, final, initial, state: declared } = routine.record!.aggregate!;
  const actual =
    instantiate(
      routine.args,
      args.map((arg) => arg.type),
    ) ?? {};
  const state = binding.slot('state', resolvePolymorphic(signatureType(binding.env.catalog, declared), actual));
  const inputs = args.map((arg) => binding.slot('input', arg.type));
  const callOf = (oid: number, slots: readonly Slot[]): Call => {
    const part = routineByOid(oid, binding.env);
    const call: Call = { kind: 'call', routine: part, ...applySignature(part, part.args, slots.map(reference), scope) };
    return part.record ? bindUserCall(call, { ...scope, definition: true }) : call;
  };
  const step = callOf(transition, [state, ...inputs]);
  const finish = final === undefined ? reference(state) : callOf(final, [state]);
  const first = initial === undefined ? null : parseText(state.type, initial, binding.env.format);

  return ({ env }) => {
    const [next, last] = [step, coerce(finish, type, scope)].map((part) => compileExpression(part, env));
    if (!next || !last) throw unsupported(`aggregate ${routine.name}, whose functions run SQL statements,`);
    return (...columns: Value[][]) => {
      const values: Inputs = { parameters: [], slots: new Map([[state.id, first]]) };
      let hasState = first !== null || !step.routine.strict;
      for (let row = 0; row < columns[0].length; row++) {
        if (step.routine.strict && columns.some((column) => column[row] === null)) continue;
        inputs.forEach(({ id }, at) => values.slots.set(id, columns[at][row]));
        // With no first state, a strict function starts from the first value.
        values.slots.set(state.id, hasState ? next(values) : columns[0][row]);
        hasState = true;
      }
      return last(values);
    };
  };
}
