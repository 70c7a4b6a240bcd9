import { recordOf } from '../../types/builtin-types.js';
import type { TypedValue } from '../../planner/plpgsql/host.js';
import { callParameters, inputParameters } from '../../catalog/user-routines.js';
import type { RoutineDidget } from '../../didgets/program-records.js';
import { checkSqlResult } from '../../planner/bind/index.js';
import type { VariableUse } from '../../planner/parse/embedded-sql.js';
import { sqlFunctionBody } from '../../planner/parse/sql-function-body.js';
import { Compiler } from '../../planner/plpgsql/compiled.js';
import { withContext } from '../../planner/plpgsql/errors.js';
import { firstRows } from '../../planner/plpgsql/frame.js';
import { runTask, type Host, type OpenStatement } from '../../planner/plpgsql/host.js';
import { callPlpgsql, type CallTypes } from '../../planner/plpgsql/index.js';
import { ResultSet } from '../../planner/plpgsql/result-set.js';
import { T } from '../../types/builtin-types.js';
import { baseType, withTypmod, type PgType } from '../../types/pg-type.js';
import type { Row, Value } from '../../types/value.js';
import type { StatementContext } from '../statement.js';
import { hosting } from './host.js';

/** Makes one call of a routine of the user's. A set is given as an array. */
export function callUserRoutine(
  record: RoutineDidget,
  args: readonly Value[],
  types: CallTypes,
  context: StatementContext,
): Promise<Value> {
  return hosting(record, context, (host) =>
    record.language === 'plpgsql'
      ? runTask(callPlpgsql(record, args, types, host))
      : callSqlFunction(record, args, types, host),
  );
}

async function callSqlFunction(
  record: RoutineDidget,
  args: readonly Value[],
  types: CallTypes,
  host: Host,
): Promise<Value> {
  const declared = callParameters(record);
  const inputs = inputParameters(record).map((parameter) => {
    const at = declared.indexOf(parameter);
    return { type: types.argTypes[at], value: args[at] };
  });
  const statements = sqlFunctionBody(record);
  const givesNothing = types.returns.oid === T.void.oid;
  for (const [at, { node, uses }] of statements.entries()) {
    const parameters = uses.map((use) => valueOfUse(use, inputs));
    try {
      if (at === statements.length - 1 && !givesNothing)
        return await resultOf(await host.open(node, parameters), record, types.returns, host);
      await firstRows(host, node, parameters, 0, true);
    } catch (error) {
      throw withContext(error, `SQL function "${record.name}" statement ${at + 1}`);
    }
  }
  return record.returnsSet ? [] : '';
}

export function valueOfUse({ index, field }: VariableUse, inputs: readonly TypedValue[]): TypedValue {
  const { type, value } = inputs[index];
  if (field === undefined) return { type: withTypmod(baseType(type), -1), value };
  const at = type.fields?.findIndex(({ name }) => name === field) ?? -1;
  if (at < 0) return { type: T.void, value: null };
  return { type: withTypmod(baseType(type.fields![at].type), -1), value: (value as Row | null)?.[at] ?? null };
}

async function resultOf(statement: OpenStatement, record: RoutineDidget, returns: PgType, host: Host): Promise<Value> {
  try {
    const columns = statement.columns ?? [];
    checkSqlResult(columns, record.name, returns, host.env);
    const isWhole = returns.kind !== 'record' || (columns.length === 1 && columns[0].type.kind === 'record');
    const type = isWhole ? columns[0].type : recordOf(columns);
    const compiler = Compiler.of(host.env);
    const results = new ResultSet();
    for (let batch; (batch = await statement.next());) {
      for (const row of batch) {
        const value = compiler.convert({ type, value: isWhole ? row[0] : row }, returns);
        if (!record.returnsSet) return value;
        results.add(value);
      }
    }
    return record.returnsSet ? results.values : null;
  } finally {
    statement.close();
  }
}
