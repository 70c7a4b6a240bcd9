import duckdb, { type Connection, type DataChunk, type LogicalType, type Vector } from '@duckdb/node-bindings';
import { T } from '../types/builtin-types.js';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import type { Value } from '../types/value.js';
import { packError } from './engine-errors.js';
import { esql, joinSql, type EngineSql } from './engine-sql.js';
import { engineText, quoteString } from './literal.js';
import type { ScalarUdfs } from './operand.js';
import { elementOf, physicalType, storageOf, type Storage } from './physical-type.js';
import { valueReader } from './vector-reader.js';
import { viewOf } from './vector-view.js';
import { writeVector } from './vector-writer.js';

/**
 * An engine function has one result type, and one registered late is hidden from open transactions. So there is a
 * fixed function for each of these and for a list of each; any other result travels as JSON and is cast.
 */
const RESULTS = [
  ...(['BOOLEAN', 'SMALLINT', 'INTEGER', 'BIGINT', 'FLOAT', 'DOUBLE', 'VARCHAR', 'BLOB'] as const),
  ...(['UUID', 'DATE', 'TIME', 'TIMESTAMP', 'INTERVAL'] as const),
];

interface UdfCall {
  readonly evaluate: (args: Value[]) => Value;
  readonly argTypes: readonly PgType[];
  readonly returns: PgType;
  readonly strict: boolean;
}

const functionName = (storage: Storage, list: boolean, volatile: boolean): string =>
  `udf_${storage.toLowerCase()}${list ? '_list' : ''}${volatile ? '_volatile' : ''}`;

/** The JavaScript functions that an engine's SQL may call, each by a handle given as the first argument. */
export class UdfDispatcher {
  private readonly calls = new Map<number, UdfCall>();
  private lastHandle = 0;

  constructor(connection: Connection) {
    for (const storage of RESULTS) {
      const scalar = duckdb.create_logical_type(duckdb.Type[storage]);
      for (const volatile of [false, true]) {
        this.register(connection, functionName(storage, false, volatile), scalar, volatile);
        this.register(connection, functionName(storage, true, volatile), duckdb.create_list_type(scalar), volatile);
      }
    }
  }

  /** A scope may be used again after `release`. */
  scope(): ScalarUdfs {
    const handles: number[] = [];
    return {
      call: (evaluate, args, returns, { strict, volatile }) => {
        const invoke = (call: UdfCall['evaluate'], type: PgType): EngineSql => {
          const handle = ++this.lastHandle;
          handles.push(handle);
          this.calls.set(handle, { evaluate: call, argTypes: args.map((arg) => arg.type), returns: type, strict });
          const list = type.kind === 'array';
          const name = functionName(storageOf(list ? elementOf(type) : type), list, volatile);
          const typed = args.map((arg) => esql`CAST(${arg.sql} AS ${physicalType(arg.type)})`);
          return esql`${name}(${joinSql([handle, ...typed])})`.marked('fallible');
        };
        if (hasOwnFunction(returns)) return invoke(evaluate, returns);
        const asText =
          storageOf(returns) === 'DECIMAL'
            ? invoke(evaluate, T.text)
            : esql`from_json(${invoke((values) => JSON.stringify(textLeaves(evaluate(values), returns)), T.text)}, ${quoteString(JSON.stringify(jsonShape(returns)))})`;
        return esql`CAST(${asText} AS ${physicalType(returns)})`;
      },
      release: () => {
        for (const handle of handles.splice(0)) this.calls.delete(handle);
      },
    };
  }

  private register(connection: Connection, name: string, returns: LogicalType, volatile: boolean): void {
    const scalar = duckdb.create_scalar_function();
    duckdb.scalar_function_set_name(scalar, name);
    duckdb.scalar_function_add_parameter(scalar, duckdb.create_logical_type(duckdb.Type.BIGINT));
    duckdb.scalar_function_set_varargs(scalar, duckdb.create_logical_type(duckdb.Type.ANY));
    duckdb.scalar_function_set_return_type(scalar, returns);
    duckdb.scalar_function_set_special_handling(scalar);
    if (volatile) duckdb.scalar_function_set_volatile(scalar);
    duckdb.scalar_function_set_function(scalar, (info, input, output) => {
      try {
        this.dispatch(input, output);
      } catch (error) {
        duckdb.scalar_function_set_error(info, packError(error));
      }
    });
    duckdb.register_scalar_function(connection, scalar);
    duckdb.destroy_scalar_function_sync(scalar);
  }

  private dispatch(input: DataChunk, output: Vector): void {
    const count = duckdb.data_chunk_get_size(input);
    if (count === 0) return;
    const call = this.calls.get(Number(viewOf(duckdb.data_chunk_get_vector(input, 0), BigInt64Array, 1)[0]));
    if (!call) throw new PgError('query_canceled', 'canceling statement because it has been closed');
    const readers = call.argTypes.map((type, index) =>
      valueReader(duckdb.data_chunk_get_vector(input, index + 1), count, type),
    );
    const results: Value[] = [];
    for (let row = 0; row < count; row++) {
      const args = readers.map((read) => read(row));
      results.push(call.strict && args.includes(null) ? null : (call.evaluate(args) ?? null));
    }
    writeVector(output, call.returns, results);
  }
}

function hasOwnFunction(type: PgType): boolean {
  return (RESULTS as Storage[]).includes(storageOf(type.kind === 'array' ? elementOf(type) : type));
}

function textLeaves(value: Value, type: PgType): unknown {
  if (value === null || value === undefined) return null;
  const items = value as Value[];
  if (type.kind === 'array') return items.map((item) => textLeaves(item, elementOf(type)));
  if (type.kind !== 'record') return engineText(value, type);
  return Object.fromEntries((type.fields ?? []).map((field, at) => [`f${at + 1}`, textLeaves(items[at], field.type)]));
}

function jsonShape(type: PgType): unknown {
  if (type.kind === 'array') return [jsonShape(elementOf(type))];
  if (type.kind !== 'record') return 'VARCHAR';
  if (!type.fields?.length) return { f0: 'VARCHAR' };
  return Object.fromEntries(type.fields.map((field, at) => [`f${at + 1}`, jsonShape(field.type)]));
}
