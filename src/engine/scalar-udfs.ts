/**
 * Scalar UDFs: JavaScript that the engine's SQL calls.
 *
 * The binding runs a UDF on the main thread, a chunk at a time, and the call must return its results. While calls of
 * one function keep coming, Node does not turn the event loop. So one call of ours is three in the engine's SQL:
 *
 *     udf_varchar(udf_wait(udf_begin(handle, arguments)))
 *
 * `udf_begin` makes a job of the chunk, works on it for one time slice, and gives each row a ticket. If the job is
 * unfinished, `udf_wait` puts the engine's thread to sleep until the rest is done, in further slices or in a worker
 * thread. The last function turns tickets into results. As the functions alternate, the event loop turns between them.
 *
 * A kernel is first tried in a single call, since each costs two switches of thread. That call gives NULLs once the
 * time slice is over, and the chunk then goes the long way.
 */
import { isSliceOver } from '../scheduling/time-slice.js';
import { isListOfPairs, type KernelChunk } from './kernel.js';
import duckdb, { type Connection, type DataChunk, type LogicalType, type Vector } from '@duckdb/node-bindings';
import { T } from '../types/builtin-types.js';
import { beginChunk, chargeChunk, checkResultLength } from '../types/limits.js';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import type { Value } from '../types/value.js';
import { packError } from './engine-errors.js';
import { esql, joinSql, type EngineSql } from './engine-sql.js';
import { engineText, quoteString } from './literal.js';
import type { ScalarUdfs } from './operand.js';
import { elementOf, physicalType, storageOf, type Storage } from './physical-type.js';
import { repeatedRows } from './repeated-rows.js';
import { UdfJob, UdfSite } from './udf-job.js';
import { valueReader, type ValueReader } from './vector-reader.js';
import { viewOf } from './vector-view.js';
import { writePacked, writeVector } from './vector-writer.js';

/**
 * An engine function has one result type, and one registered late is hidden from open transactions. So there is a
 * fixed function for each of these and for a list of each; any other result travels as JSON and is cast.
 */
const RESULTS = [
  ...(['BOOLEAN', 'SMALLINT', 'INTEGER', 'BIGINT', 'FLOAT', 'DOUBLE', 'VARCHAR', 'BLOB'] as const),
  ...(['UUID', 'DATE', 'TIME', 'TIMESTAMP', 'INTERVAL'] as const),
];

/** A ticket is a BIGINT with the row in its low half and the job in its high half. This bit makes it negative. */
const UNFINISHED = 2 ** 31;

/**
 * Only the first ticket of an unfinished job is negative. The engine may give that ticket to many rows, and naps for each,
 * so a first poll with no nap leaves one of them waiting. Each nap is then a tenth longer than the one before, and 160 of
 * them last five hours. The optimiser does not look for volatile calls in a lambda, so the nap does not hinder it.
 */
const WAIT_MACRO = `CREATE MACRO memory.main.udf_wait(udf_tickets) AS
  list_transform([udf_tickets], lambda udf_ticket: CASE WHEN udf_ticket >= 0 THEN udf_ticket ELSE
    list_reduce(range(160), lambda udf_last, udf_nap: CASE WHEN udf_last >= 0 THEN udf_last ELSE
      udf_poll(udf_last, sleep_ms(sign(udf_nap) * CAST(pow(1.1, greatest(udf_nap - 10, 0)) AS BIGINT))) END, udf_ticket) END)[1]`;

/** An engine variable. While it is -1 on a connection, its volatile calls give recent results again and do nothing. */
export const REPLAY_VARIABLE = 'udf_replay';

const resultFunction = (storage: Storage, list: boolean): string =>
  `udf_${storage.toLowerCase()}${list ? '_list' : ''}`;

/** For lists of keys and values. */
const PAIRS_FUNCTION = 'udf_pairs';

/** Ends the name of a result function's twin, which runs a kernel. */
const AT_ONCE = '_at_once';
/** A kernel's arguments stand three times in the SQL. */
const LONGEST_REPEATED = 3000;

const closed = (): PgError => new PgError('query_canceled', 'canceling statement because it has been closed');

/** The JavaScript functions that an engine's SQL may call, each by a handle given as the first argument. */
export class UdfDispatcher {
  private readonly sites = new Map<number, UdfSite>();
  private readonly jobs = new Map<number, UdfJob>();
  private lastHandle = 0;
  private lastJob = 0;

  static async open(connection: Connection): Promise<UdfDispatcher> {
    const dispatcher = new UdfDispatcher(connection);
    await duckdb.query(connection, WAIT_MACRO);
    return dispatcher;
  }

  private constructor(connection: Connection) {
    const ticket = duckdb.create_logical_type(duckdb.Type.BIGINT);
    register(connection, 'udf_begin', ticket, this.begin);
    register(connection, 'udf_begin_volatile', ticket, this.begin, true);
    register(connection, 'udf_poll', ticket, this.poll, true);
    register(connection, 'udf_refuses', duckdb.create_logical_type(duckdb.Type.BOOLEAN), refuseLargeResults);
    const text = duckdb.create_logical_type(duckdb.Type.VARCHAR);
    const pairs = duckdb.create_list_type(duckdb.create_struct_type([text, text], ['f1', 'f2']));
    const registerBoth = (name: string, returns: LogicalType): void => {
      register(connection, name, returns, this.finish);
      register(connection, name + AT_ONCE, returns, this.runAtOnce);
    };
    registerBoth(PAIRS_FUNCTION, pairs);
    for (const storage of RESULTS) {
      const scalar = duckdb.create_logical_type(duckdb.Type[storage]);
      registerBoth(resultFunction(storage, false), scalar);
      registerBoth(resultFunction(storage, true), duckdb.create_list_type(scalar));
    }
  }

  /** A scope may be used again after `release`. */
  scope(): ScalarUdfs {
    const handles: number[] = [];
    return {
      call: (evaluate, args, returns, { strict, volatile, kernel }) => {
        const invoke = (type: PgType, convert?: (result: Value) => Value): EngineSql => {
          const handle = ++this.lastHandle;
          const argTypes = args.map((arg) => arg.type);
          handles.push(handle);
          this.sites.set(
            handle,
            new UdfSite({
              evaluate,
              convert,
              kernel: convert ? undefined : kernel,
              argTypes,
              returns: type,
              strict,
              volatile,
            }),
          );
          const typed = args.map((arg) => esql`CAST(${arg.sql} AS ${physicalType(arg.type)})`);
          const tickets = volatile
            ? esql`udf_begin_volatile(${joinSql([`${handle} * coalesce(getvariable('${REPLAY_VARIABLE}'), 1)`, ...typed])})`
            : esql`udf_begin(${joinSql([handle, ...typed])})`;
          const list = type.kind === 'array';
          const name = isListOfPairs(type)
            ? PAIRS_FUNCTION
            : resultFunction(storageOf(list ? elementOf(type) : type), list);
          // The engine knows that `abs` can fail, and so runs what holds it only on the rows that reach it.
          const call = esql`${name}(abs(memory.main.udf_wait(${tickets})))`
            .marked('fallible')
            .marked('callsJavaScript');
          if (!kernel || convert || volatile || !mayRepeat(joinSql(typed))) return call;
          const arePresent = joinSql(
            args.map(({ sql }) => esql`${sql} IS NOT NULL`),
            ' AND ',
          );
          return esql`coalesce(${name}${AT_ONCE}(${joinSql([handle, ...typed])}), CASE WHEN ${arePresent} THEN ${call} END)`;
        };
        if (hasOwnFunction(returns)) return invoke(returns);
        const asJson = (result: Value): Value => JSON.stringify(textLeaves(result, returns));
        const asText =
          storageOf(returns) === 'DECIMAL'
            ? invoke(T.text)
            : esql`from_json(${invoke(T.text, asJson)}, ${quoteString(JSON.stringify(jsonShape(returns)))})`;
        return esql`CAST(${asText} AS ${physicalType(returns)})`;
      },
      release: () => {
        for (const handle of handles.splice(0)) this.releaseSite(handle);
      },
    };
  }

  private releaseSite(handle: number): void {
    const site = this.sites.get(handle)!;
    this.sites.delete(handle);
    for (const id of site.jobIds) this.jobs.delete(id);
    site.stop(closed);
  }

  private callIn(input: DataChunk): { handle: number; site: UdfSite; vectors: Vector[] } {
    const handle = Number(viewOf(duckdb.data_chunk_get_vector(input, 0), BigInt64Array, 1)[0]);
    const site = this.sites.get(Math.abs(handle));
    if (!site) throw closed();
    return {
      handle,
      site,
      vectors: site.call.argTypes.map((_, index) => duckdb.data_chunk_get_vector(input, index + 1)),
    };
  }

  private readonly runAtOnce = (input: DataChunk, count: number, output: Vector): void => {
    const { site, vectors } = this.callIn(input);
    const results = isSliceOver() ? undefined : site.runKernel(vectors, count);
    if (results) writeKernelResults(output, site, results, count);
    else writeVector(output, site.call.returns, new Array<Value>(count).fill(null));
  };

  private readonly begin = (input: DataChunk, count: number, output: Vector): void => {
    const { handle, site, vectors } = this.callIn(input);
    const { argTypes, volatile } = site.call;
    const job = new UdfJob(site, count);
    if (handle < 0) job.replay();
    else if (!job.runKernel(vectors)) {
      const readers = argTypes.map((type, index) => valueReader(vectors[index], count, type));
      job.start(rowReader(readers), volatile ? undefined : repeatedRows(vectors, count));
    }

    const id = (this.lastJob = (this.lastJob + 1) % UNFINISHED);
    this.jobs.set(id, job);
    site.jobIds.add(id);
    const tickets = new Uint32Array(count * 2);
    for (let row = 0; row < count; row++) {
      tickets[row * 2] = row;
      tickets[row * 2 + 1] = id;
    }
    if (!job.isDone) tickets[1] += UNFINISHED;
    duckdb.copy_data_to_vector(output, 0, tickets.buffer, 0, tickets.byteLength);
  };

  private readonly poll = (input: DataChunk, count: number, output: Vector): void => {
    const tickets = ticketsIn(input, count).slice();
    const awaited = new Set<UdfJob>();
    for (let at = 1; at < tickets.length; at += 2) {
      const job = this.jobOf(tickets[at]);
      if (job.isDone || awaited.has(job)) tickets[at] %= UNFINISHED;
      awaited.add(job);
    }
    duckdb.copy_data_to_vector(output, 0, tickets.buffer, 0, tickets.byteLength);
  };

  private readonly finish = (input: DataChunk, count: number, output: Vector): void => {
    const tickets = ticketsIn(input, count);
    const id = tickets[1] % UNFINISHED;
    const job = this.jobOf(id);
    // A job that has failed must stay: the engine ignores an error while it folds constants, and asks again.
    const results = job.packed ? [] : job.results();
    let isWhole = count === job.count && job.rowErrors.size === 0;
    for (let row = 1; isWhole && row < count; row++) isWhole = tickets[row * 2] === row && tickets[row * 2 + 1] === id;
    if (isWhole) {
      this.jobs.delete(id);
      job.site.jobIds.delete(id);
    }
    if (isWhole && job.packed) return writeKernelResults(output, job.site, job.packed, count);
    // The engine may hand out the tickets of one job many times, when it keeps the results for a dictionary.
    const resultOf = (_: unknown, row: number): Value => this.jobOf(tickets[row * 2 + 1]).resultOf(tickets[row * 2]);
    writeVector(output, job.site.call.returns, isWhole ? results : Array.from({ length: count }, resultOf));
  };

  private jobOf(highHalf: number): UdfJob {
    const job = this.jobs.get(highHalf % UNFINISHED);
    if (!job) throw closed();
    return job;
  }
}

function writeKernelResults(output: Vector, site: UdfSite, results: KernelChunk, count: number): void {
  writePacked(output, results.cells, count);
  site.recycle(results);
}

/** Fails if results of these sizes, none of them NULL, would not fit. Otherwise false. It is too quick to need a job. */
function refuseLargeResults(input: DataChunk, count: number, output: Vector): void {
  beginChunk();
  for (const bytes of viewOf(duckdb.data_chunk_get_vector(input, 0), BigInt64Array, count)) {
    checkResultLength(Number(bytes));
    chargeChunk(Number(bytes));
  }
  duckdb.copy_data_to_vector(output, 0, new ArrayBuffer(count), 0, count);
}

function mayRepeat(sql: EngineSql): boolean {
  return sql.text.length < LONGEST_REPEATED && !sql.is('volatile') && !sql.is('subquery');
}

/** Most calls have one or two arguments, and a literal array is built in a fraction of the time. */
function rowReader(readers: readonly ValueReader[]): (row: number) => Value[] {
  const [first, second] = readers;
  if (readers.length === 1) return (row) => [first(row)];
  if (readers.length === 2) return (row) => [first(row), second(row)];
  return (row) => readers.map((read) => read(row));
}

function ticketsIn(input: DataChunk, count: number): Uint32Array<ArrayBuffer> {
  return viewOf(duckdb.data_chunk_get_vector(input, 0), Uint32Array, count * 2);
}

function register(
  connection: Connection,
  name: string,
  returns: LogicalType,
  body: (input: DataChunk, count: number, output: Vector) => void,
  volatile = false,
): void {
  const scalar = duckdb.create_scalar_function();
  duckdb.scalar_function_set_name(scalar, name);
  duckdb.scalar_function_add_parameter(scalar, duckdb.create_logical_type(duckdb.Type.BIGINT));
  duckdb.scalar_function_set_varargs(scalar, duckdb.create_logical_type(duckdb.Type.ANY));
  duckdb.scalar_function_set_return_type(scalar, returns);
  duckdb.scalar_function_set_special_handling(scalar);
  if (volatile) duckdb.scalar_function_set_volatile(scalar);
  duckdb.scalar_function_set_function(scalar, (info, input, output) => {
    try {
      const count = duckdb.data_chunk_get_size(input);
      if (count > 0) body(input, count, output);
    } catch (error) {
      duckdb.scalar_function_set_error(info, packError(error));
    }
  });
  duckdb.register_scalar_function(connection, scalar);
  duckdb.destroy_scalar_function_sync(scalar);
}

function hasOwnFunction(type: PgType): boolean {
  return (
    isListOfPairs(type) || (RESULTS as Storage[]).includes(storageOf(type.kind === 'array' ? elementOf(type) : type))
  );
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
