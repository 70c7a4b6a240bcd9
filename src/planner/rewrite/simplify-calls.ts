import { routineWithSignature, signatureOf } from '../../functions/registry/registry.js';
import { T } from '../../types/builtin-types.js';
import { pathIndex } from '../../types/json/json-slices.js';
import { arrayOf } from '../../types/pg-type.js';
import { constant } from '../tree/build.js';
import type { Call, Expression } from '../tree/expression.js';

const WHOLE_ROUNDINGS: Readonly<Record<string, string | undefined>> = {
  'floor(numeric)': 'floor',
  'ceil(numeric)': 'ceil',
  'ceiling(numeric)': 'ceil',
  'trunc(numeric)': 'trunc',
};

/** A call that gives the same value and costs less, or the call itself. */
export function simplifyCall(call: Call): Call {
  return call.routine.kind === 'operator' ? asOnePath(call) : asWholeQuotient(call);
}

/** `floor(a / b)` as one call, in which the remainder decides. */
function asWholeQuotient(call: Call): Call {
  const [quotient] = call.args;
  if (quotient?.kind !== 'call' || quotient.routine !== routineWithSignature('numeric / numeric')) return call;
  const rounding = WHOLE_ROUNDINGS[signatureOf(call.routine)];
  if (!rounding) return call;
  return { ...call, routine: routineWithSignature(`${rounding}_of_quotient(numeric, numeric)`), args: quotient.args };
}

/** The key of `document -> 'key'`, if it could not be read as an index in a path. */
function constantKey(node: Expression): string | undefined {
  if (node.kind !== 'call' || node.routine.kind !== 'operator' || !/^->>?$/.test(node.routine.name)) return undefined;
  const key = node.args[1].kind === 'constant' ? node.args[1].value : undefined;
  return typeof key === 'string' && pathIndex(key) === undefined ? key : undefined;
}

/** `a -> 'b' ->> 'c'` as `a #>> '{b,c}'`, which reads the document once. */
function asOnePath(call: Call): Call {
  const keys: string[] = [];
  let document: Expression = call;
  for (let key = constantKey(document); key !== undefined; key = constantKey(document)) {
    keys.unshift(key);
    [document] = (document as Call).args;
  }
  if (keys.length < 2) return call;
  const routine = routineWithSignature(`${call.routine.args[0].name} #${call.routine.name.slice(1)} text[]`);
  return { ...call, routine, args: [document, constant(keys, arrayOf(T.text))] };
}
