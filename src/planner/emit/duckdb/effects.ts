import { esql } from '../../../engine/engine-sql.js';
import { computationOf, javaScriptOf } from '../../../functions/registry/implementation.js';
import { T } from '../../../types/builtin-types.js';
import { arrayOf } from '../../../types/pg-type.js';
import type { Call, Expression } from '../../tree/expression.js';
import { findExpression, isVolatileCall } from '../../tree/traverse.js';
import type { Context } from './context.js';
import { emitExpression } from './descend.js';
import { enclose, Layer, type Clauses } from './rows.js';

const SEQUENCE_FUNCTIONS = new Set(['nextval', 'next_identity', 'currval', 'lastval']);

/** Readies `input` for a select list with calls such as nextval, whose results depend on the order that they are made in. */
export function inOrderOfEffects(context: Context, targets: readonly Expression[], input: Clauses): Clauses {
  const hasEffects = (node: Expression): boolean =>
    node.kind === 'call' && isVolatileCall(node) && !computationOf(node.routine).lower;
  if (!input.from || !targets.some((target) => findExpression(target, hasEffects))) return input;
  // The engine numbers rows on one thread and in their order, and so does the same with all that follows.
  const ordered = enclose({ ...enclose(input), qualify: esql`row_number() OVER () > 0` });
  return rowByRow(context, targets.flatMap(sequenceCalls), ordered);
}

/** Those that every row makes, from left to right. */
function sequenceCalls(node: Expression): Call[] {
  if (node.kind === 'cast' || node.kind === 'domain') return sequenceCalls(node.operand);
  if (node.kind !== 'call') return [];
  return SEQUENCE_FUNCTIONS.has(node.routine.name) ? [node] : node.args.flatMap(sequenceCalls);
}

/** The engine works a column at a time, so calls that share a sequence are made together, by one call for each row. */
function rowByRow(context: Context, calls: readonly Call[], input: Clauses): Clauses {
  const sequences = calls.map(({ args }) => (args.length > 0 ? emitExpression(context, args[0]).constant : 'last'));
  const shared = new Set(sequences).size < calls.length || sequences.includes('last');
  if (!shared || sequences.some((sequence) => sequence === undefined || sequence === null)) return input;
  const runs = calls.map(({ routine, args, type }) =>
    javaScriptOf(routine, { env: context.env, argTypes: args.map((arg) => arg.type), returns: type }),
  );
  const layer = new Layer(context);
  const results = layer.add(
    context.udf(() => runs.map((run, at) => run!(sequences[at]!)), [], arrayOf(T.int8), { volatile: true }).sql,
  );
  calls.forEach((call, at) => context.remember(call, { sql: esql`list_extract(${results}, ${at + 1})`, type: T.int8 }));
  return layer.over(input);
}
