import type { Stage } from '../didgets/change-set.js';
import { esql, type EngineSql } from '../engine/engine-sql.js';
import type { Bulk, Calls } from '../functions/registry/implementation.js';
import type { Call } from '../planner/tree/expression.js';
import { T } from '../types/builtin-types.js';
import { nested, type Field } from '../types/pg-type.js';
import type { Row, Value } from '../types/value.js';
import type { StatementContext } from './statement.js';

const NUMBER: Field = { name: 'n', type: T.int8 };
const PAGE_ROWS = 1000;

export function resultFields({ type }: Call): Field[] {
  return [NUMBER, { name: 'result', type: nested(type) }];
}

/** `stage` has `n` and then the arguments. */
function callsOf({ routine }: Call, stage: Stage): Calls {
  const names = routine.argNames.map((name) => name!);
  return {
    sql: esql`(SELECT * FROM ${stage.sql} calls(n${names.map((name) => `, "${name}"`).join('')}))`,
    types: Object.fromEntries(names.map((name, at) => [name, stage.columns[at + 1].type])),
    count: stage.rowCount,
  };
}

/** Makes the one call that has these arguments, and gives the body's query. */
export async function callOnce(body: Bulk, call: Call, values: Row, context: StatementContext): Promise<EngineSql> {
  const fields = call.args.map(({ type }, at) => ({ name: `s${at}`, type: nested(type) }));
  const stage = await context.env.transaction.load([NUMBER, ...fields], () => [[[1n, ...values]]]);
  return body.run(context, callsOf(call, stage));
}

/** Makes a call for each row of `stage`, which has `n` and then the arguments. Gives `n` and each result. */
export async function callForEach(
  call: Call,
  stage: Stage,
  context: StatementContext,
  callOne: (values: Row) => Promise<Value>,
): Promise<Stage> {
  const { transaction, signal } = context.env;
  const body = call.routine.implementation;
  if (body.kind === 'bulk' && stage.rowCount > 0)
    return transaction.stage(await body.run(context, callsOf(call, stage)), resultFields(call));

  const results: Row[] = [];
  const types = stage.columns.map(({ type }) => type);
  const n = stage.columns[0].name;
  while (results.length < stage.rowCount) {
    const page = esql`SELECT * FROM ${stage.sql} WHERE ${n} > ${String(results.at(-1)?.[0] ?? 0)} ORDER BY ${n} LIMIT ${PAGE_ROWS}`;
    for (const [number, ...values] of await transaction.rows(page, types)) {
      signal.throwIfAborted();
      results.push([number, await callOne(values)]);
    }
  }
  return transaction.load(resultFields(call), () => [results]);
}
