import type { Environment } from '../catalog/environment.js';
import { computationOf, javaScriptOf } from '../functions/registry/implementation.js';
import { castRule } from '../functions/registry/registry.js';
import { baseType, nested, withTypmod, type PgType } from '../types/pg-type.js';
import { convertsShaped } from '../types/shaped-array.js';
import { applyTypmod } from '../types/typmod.js';
import type { Value } from '../types/value.js';
import { shapedConversion } from './evaluate.js';
import type { Call, Cast } from './tree/expression.js';

/** The JavaScript of a call or a cast, from its arguments' values. Undefined when only the engine can work it out. */
export function javaScriptOfNode(node: Call | Cast, env: Environment): ((args: Value[]) => Value) | undefined {
  const run = node.kind === 'cast' ? conversion(node, env) : routineOf(node, env);
  const strict = node.kind === 'cast' || node.routine.strict;
  return run && ((args): Value => (strict && args.includes(null) ? null : run(...(args as [Value]))));
}

function routineOf({ routine, args, type, spread }: Call, env: Environment): ((...args: Value[]) => Value) | undefined {
  if (spread || routine.returnsSet || computationOf(routine).foldsInEngine) return undefined;
  return javaScriptOf(routine, { env, argTypes: args.map((arg) => nested(arg.type)), returns: nested(type) });
}

function conversion({ operand, type, explicit }: Cast, env: Environment): ((value: Value) => Value) | undefined {
  const [from, to]: PgType[] = [baseType(operand.type), withTypmod(baseType(type), type.typmod)];
  if (convertsShaped(from, to)) return shapedConversion(from, to, explicit, env);
  const fit = (value: Value): Value => (value === null ? null : applyTypmod(to, value, explicit));
  if (from.oid === to.oid) return fit;
  const rule = castRule(from, to);
  if (!rule || rule.implementation.foldsInEngine) return undefined;
  const convert = javaScriptOf(rule, { env, argTypes: [nested(from)], returns: nested(withTypmod(to, -1)) });
  return convert ? (value): Value => fit(convert(value)) : rule.implementation.lower ? undefined : fit;
}
