/**
 * PL/pgSQL. A body is parsed once into the tree of `syntax.ts`, and interpreted. Its expressions are compiled to
 * JavaScript where they can be, and go to the engine where they cannot. Its SQL statements are run by a `Host`.
 */

import type { Environment } from '../../catalog/environment.js';
import { TRIGGER_TYPE } from '../../catalog/fixed-oids.js';
import type { PlannerServices } from '../../catalog/planner-services.js';
import { callParameters, inputParameters, outputParameters, signatureType } from '../../catalog/user-routines.js';
import type { RoutineDidget } from '../../didgets/program-records.js';
import type { CallSite } from '../../functions/registry/routine.js';
import { T } from '../../types/builtin-types.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { withTypmod, type Field, type PgType } from '../../types/pg-type.js';
import { formatType } from '../../types/typmod.js';
import type { Row, Value } from '../../types/value.js';
import type { EmbeddedSql } from '../parse/embedded-sql.js';
import type { CompiledExpression } from './compiled.js';
import { Frame } from './frame.js';
import { runTaskAtOnce, type Host, type Task, type TypedValue } from './host.js';
import { Interpreter, type Invocation } from './interpreter.js';
import { parseProgram } from './parse-program.js';
import { ResultSet } from './result-set.js';
import type { Program } from './syntax.js';

const PROGRAMS = new WeakMap<RoutineDidget, Program>();

export function programOf(record: RoutineDidget): Program {
  if (!PROGRAMS.has(record)) {
    const { name, body, parameters, returns, returnsSet, subtype } = record;
    const hasOutputs = outputParameters(record).length > 0;
    const givesNothing = subtype === 'procedure' || returns.oid === T.void.oid;
    const plain = givesNothing ? 'nothing' : 'value';
    const gives = returns.oid === TRIGGER_TYPE ? 'trigger' : returnsSet ? 'set' : plain;
    PROGRAMS.set(
      record,
      parseProgram(body, { name, parameters: parameters.map((each) => each.name), gives, hasOutputs }),
    );
  }
  return PROGRAMS.get(record)!;
}

function titleOf(record: RoutineDidget, env: Environment): string {
  if (record.id === 0) return 'inline_code_block';
  return `${record.name}(${inputParameters(record)
    .map(({ type }) => signatureType(env.catalog, type).displayName)
    .join()})`;
}

/** A frame with the arguments in their variables. Output parameters start as NULL. */
function frameFor(record: RoutineDidget, args: readonly Value[], { argTypes, returns }: CallTypes, host: Host): Frame {
  const frame = new Frame(programOf(record), host);
  const [inputs, outputs] = [callParameters(record), outputParameters(record)];
  record.parameters.forEach((parameter, index) => {
    const at = inputs.indexOf(parameter);
    const output =
      returns.kind === 'record' && outputs.length > 1 ? returns.fields?.[outputs.indexOf(parameter)]?.type : returns;
    const type = at >= 0 ? argTypes[at] : output!;
    frame.give(index, {
      type: withTypmod(type, type.base ? type.typmod : -1),
      value: at >= 0 && parameter.mode !== 'out' ? args[at] : null,
    });
  });
  return frame;
}

export type CallTypes = Pick<CallSite, 'argTypes' | 'returns'>;

/** Gives the function's result, a set as an array. */
export function* callPlpgsql(
  record: RoutineDidget,
  args: readonly Value[],
  types: CallTypes,
  host: Host,
  canWait = true,
): Task<Value> {
  const { returns } = types;
  const frame = frameFor(record, args, types, host);
  const outputs = outputParameters(record).map((parameter) => record.parameters.indexOf(parameter));
  const isRow = outputs.length > 1 || record.subtype === 'procedure';
  const resultOf = (given: TypedValue | undefined): Value => {
    if (!given) return isRow ? outputs.map((index) => frame.get(index).value) : frame.get(outputs[0]).value;
    if (returns.fields && given.value !== null)
      requireSameShape(given.type.fields, returns, 'returned record type does not match expected record type');
    return frame.compiler.convert(given, returns);
  };

  const results = new ResultSet();
  const invocation: Invocation = {
    title: titleOf(record, host.env),
    canWait,
    addResult: (given) => results.add(resultOf(given)),
    addRows(columns, rows) {
      requireSameShape(columns, returns, 'structure of query does not match function result type', true);
      for (const row of rows) results.add(returns.kind === 'record' ? row : row[0]);
    },
  };
  const ending = yield* new Interpreter(frame, invocation).run();
  if (record.returnsSet) return results.values;
  if (outputs.length > 0) return resultOf(undefined);
  if (returns.oid === T.void.oid) return '';
  if (!ending) throw missingReturn('function');
  return resultOf(ending.result);
}

function missingReturn(what: string): PgError {
  return new PgError('function_executed_no_return_statement', `control reached end of ${what} without RETURN`);
}

/** Postgres converts a returned record's fields, but with `exact` wants each to have its declared type already. */
function requireSameShape(given: readonly Field[] | undefined, returns: PgType, message: string, exact = false): void {
  if (!given)
    throw new PgError('datatype_mismatch', 'cannot return non-composite value from function returning composite type');
  const wanted = returns.fields?.map(({ type }) => type) ?? [returns];
  const mismatch = (detail: string): PgError => new PgError('datatype_mismatch', message, { detail });
  if (given.length !== wanted.length)
    throw mismatch(
      `Number of returned columns (${given.length}) does not match expected column count (${wanted.length}).`,
    );
  const at = exact ? given.findIndex(({ type }, column) => type.oid !== wanted[column].oid) : -1;
  if (at < 0) return;
  throw mismatch(
    `Returned type ${formatType(given[at].type)} does not match expected type ${formatType(wanted[at])} in column ${at + 1}.`,
  );
}

/** Gives the row that the function returns, as the relation's, or null. */
export function* callTrigger(
  record: RoutineDidget,
  special: Readonly<Record<string, TypedValue>>,
  host: Host,
): Task<Row | null> {
  const frame = new Frame(programOf(record), host);
  for (const [name, value] of Object.entries(special)) frame.give(frame.program.special.get(name)!, value);
  const noSet = (): never => {
    throw new Error('a trigger function gives no set');
  };
  const ending = yield* new Interpreter(frame, {
    title: `${record.name}()`,
    canWait: true,
    addResult: noSet,
    addRows: noSet,
  }).run();
  if (!ending?.result) throw missingReturn('trigger procedure');
  if (ending.result.value === null) return null;
  const rowType = special.new.type;
  requireSameShape(
    ending.result.type.fields,
    rowType,
    'returned row structure does not match the structure of the triggering table',
  );
  return frame.compiler.convert(ending.result, rowType) as Row;
}

/** The functions that are being tried as scalar UDFs, so that one that calls itself is not. */
const trying = new Set<number>();

/**
 * The JavaScript for a call of a function that runs no SQL and whose every expression compiles. A loop in it would keep
 * other sessions waiting, so that is allowed only where the executor cannot make the call instead.
 */
export function pureRoutine(
  env: Environment,
  record: RoutineDidget,
  types: CallTypes,
  mayLoop: boolean,
): ReturnType<PlannerServices['pureRoutine']> {
  if (trying.has(record.id)) return undefined;
  trying.add(record.id);
  try {
    const { runsSql, hasLoop } = programOf(record);
    if (runsSql || (hasLoop && !mayLoop) || !allCompile(record, types, env)) return undefined;
  } catch (error) {
    if (error instanceof PgError) return undefined;
    throw error;
  } finally {
    trying.delete(record.id);
  }
  return (running) =>
    (...values) =>
      runTaskAtOnce(callPlpgsql(record, values, types, hostWithoutSql(running), false));
}

function hostWithoutSql(env: Environment): Host {
  const refuse = (): never => {
    throw unsupported('running SQL in a function that is called here');
  };
  return { env, open: refuse, subtransaction: refuse };
}

/** Gives each variable its type without running anything, and compiles each expression over those types. */
function allCompile(record: RoutineDidget, types: CallTypes, env: Environment): boolean {
  const frame = frameFor(record, [], types, hostWithoutSql(env));
  const { variables, expressions } = frame.program;
  const compiled = (sql: EmbeddedSql): CompiledExpression | undefined =>
    frame.compiler.expression(
      sql,
      frame.argumentsOf(sql).map(({ type }) => type),
    );
  for (let index = record.parameters.length; index < variables.length; index++) {
    const { type: declared, implied } = variables[index];
    const type = implied && 'node' in implied ? compiled(implied)?.type : (implied ?? frame.typeOf(declared));
    if (!type || (type.kind === 'record' && !type.fields)) return false;
    frame.give(index, { type, value: null });
  }
  return expressions.every(compiled);
}
