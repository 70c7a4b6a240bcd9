import { routineWithSignature } from '../../functions/registry/registry.js';
import { T } from '../../types/builtin-types.js';
import { pathIndex } from '../../types/json/json-slices.js';
import { arrayOf } from '../../types/pg-type.js';
import { constant } from '../tree/build.js';
import type { Call, Expression } from '../tree/expression.js';

/** A call that gives the same value and costs less, or the call itself. */
export function simplifyCall(call: Call): Call {
  return call.routine.kind === 'operator' ? asOnePath(call) : call;
}

/** The key of `document -> 'key'`, if it could not be read as an index in a path. */
function constantKey(node: Expression): string | undefined {
  if (node.kind !== 'call' || node.routine.kind !== 'operator' || !/^->>?$/.test(node.routine.name)) return undefined;
  if (node.routine.record || !/^jsonb?$/.test(node.routine.args[0].name)) return undefined;
  const key = node.args[1].kind === 'constant' ? node.args[1].value : undefined;
  return typeof key === 'string' && pathIndex(key) === undefined ? key : undefined;
}

/** `a -> 'b' ->> 'c'` as one call, which reads the document once. */
function asOnePath(call: Call): Call {
  const keys: string[] = [];
  let document: Expression = call;
  for (let key = constantKey(document); key !== undefined; key = constantKey(document)) {
    keys.unshift(key);
    [document] = (document as Call).args;
  }
  if (keys.length < 2) return call;
  const type = call.routine.args[0].name;
  const routine = routineWithSignature(
    `${type}_follow_keys${call.routine.name === '->>' ? '_text' : ''}(${type}, text[])`,
  );
  return { ...call, routine, args: [document, constant(keys, arrayOf(T.text))] };
}
