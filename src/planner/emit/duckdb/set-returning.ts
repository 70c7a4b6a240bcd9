import { esql, joinSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { fieldsOf } from '../../../functions/lowering/containers.js';
import { computationOf } from '../../../functions/registry/implementation.js';
import { T } from '../../../types/builtin-types.js';
import type { Call, Expression } from '../../tree/expression.js';
import type { FunctionSource } from '../../tree/query.js';
import { findExpression, transformer } from '../../tree/traverse.js';
import { emitCallNode, loweringFor } from './calls.js';
import { typed, type Context } from './context.js';
import { emitExpression } from './descend.js';
import { Layer, type Clauses } from './rows.js';
import { sideBySide } from './side-by-side.js';

export function returnsSet(node: Expression): node is Call {
  return node.kind === 'call' && node.routine.returnsSet;
}

/** Expands the set-returning calls of a select list: innermost first, and those of one depth side by side. */
export function expandSets(context: Context, roots: readonly Expression[], input: Clauses): Clauses {
  const pending = (node: Expression): node is Call => returnsSet(node) && !context.computed.has(node);
  const ready = new Set<Call>();
  const search = transformer({
    expression: (node) =>
      void (pending(node) && !node.args.some((arg) => findExpression(arg, pending)) && ready.add(node)),
    query: (node) => node,
  });
  for (const root of roots) search.expression(root);
  if (ready.size === 0) return input;

  const calls = [...ready];
  const { clauses, items } = sideBySide(context, calls, input, { padded: false, numbered: false });
  calls.forEach((call, at) => context.remember(call, items[at]));
  return expandSets(context, roots, clauses);
}

/**
 * Each row of `input` once for each row of the functions, and the columns that they add.
 * With `padded`, functions that give no rows give one of NULLs.
 */
export function expandFunctions(
  context: Context,
  source: FunctionSource,
  input: Clauses,
  padded: boolean,
): { clauses: Clauses; columns: Operand[] } {
  const scanned = input.from === undefined ? scan(context, source) : undefined;
  if (scanned) return scanned;
  const { clauses, items } = sideBySide(context, source.calls, input, { padded, numbered: source.ordinality });
  const parts = new Layer(context);
  const columns = items.flatMap((item) =>
    item.type.kind === 'record' ? fieldsOf(item).map((field) => parts.column(field)) : [item],
  );
  return { clauses: parts.over(clauses), columns };
}

function scan(context: Context, source: FunctionSource): { clauses: Clauses; columns: Operand[] } | undefined {
  const [call] = source.calls;
  if (source.calls.length > 1 || !returnsSet(call)) return undefined;
  const tableOf = computationOf(call.routine).scan;
  if (!tableOf) return undefined;
  const args = call.args.map((arg) => emitExpression(context, arg));
  const site = { env: context.env, argTypes: args.map((arg) => arg.type), returns: call.type };
  const table = tableOf(args, loweringFor(context, site, { fallback: () => emitCallNode(context, call).sql }));
  if (table === undefined) return undefined;
  const types = call.type.fields?.map(({ type }) => type) ?? [call.type];
  const names = types.map(() => context.name());
  const layer = new Layer(context);
  const columns = types.map((type, at) => layer.column({ sql: typed(names[at], type), type }));
  if (source.ordinality) columns.push({ sql: layer.add(esql`row_number() OVER ()`), type: T.int8 });
  return {
    clauses: layer.over({ from: esql`${table.marked('makesRows')} AS ${context.name()}(${joinSql(names)})` }),
    columns,
  };
}
