import { FairQueue } from '../../scheduling/fair-queue.js';
import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import type { Parameter } from '../../executor/parameters.js';
import { decodeMessage, encodeMessage } from '../../features/library/messages.js';
import type { TextRow } from '../../formats/write/result-format.js';
import { builtinTypeByOid } from '../../types/builtin-types.js';
import { PgError, unsupported, type Notice } from '../../types/pg-error.js';
import { withTypmod, type Field, type PgType } from '../../types/pg-type.js';
import type { Access, Connection, Context, Outcome } from '../backend.js';
import { asPgError, describe, execute, executeInBatches, type WireField } from './protocol.js';
import { hasDates, plainFromText } from './text-values.js';

const BEGIN: Readonly<Record<Access, string | undefined>> = {
  read: undefined,
  snapshot: 'BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY',
  write: 'BEGIN',
};
/** Makes the server fail the transaction, as it would had the error been its own. */
const FAIL = `SELECT didgets.library_call('fail', '')`;

/** A session on a server. */
export class RemoteConnection implements Connection {
  onNotice: ((notice: Notice) => void) | undefined;
  private readonly mutex = new FairQueue(1);
  private readonly enumTypes = new Map<number, PgType>();
  private isInTransaction = false;
  private hasIsoDates = true;
  private isClosed = false;

  private readonly context: Context = {
    query: (sql, parameters = []) => this.run(sql, parameters),
    ask: async (operation, ...args) => {
      const { rows } = await execute(this.client, 'SELECT didgets.library_call($1, $2)', [
        operation,
        encodeMessage(args),
      ]);
      return decodeMessage(rows[0][0]!) as never;
    },
  };

  /** The client's session must have the ISO date style. */
  constructor(
    readonly client: pg.Client,
    readonly cancel: () => void,
  ) {
    client.on('notice', (notice) => this.onNotice?.(notice as unknown as Notice));
    client.connection.prependListener(
      'readyForQuery',
      ({ status }: { status: string }) => (this.isInTransaction = status !== 'I'),
    );
    client.connection.on('parameterStatus', ({ parameterName, parameterValue }: Record<string, string>) => {
      if (parameterName === 'DateStyle') this.hasIsoDates = parameterValue.startsWith('ISO');
    });
  }

  query(sql: string, parameters: readonly Parameter[] = []): Promise<Outcome> {
    return this.exclusively(() => this.run(sql, parameters));
  }

  perform<Result>(access: Access, work: (context: Context) => Promise<Result>): Promise<Result> {
    return this.exclusively(async () => {
      const begin = this.isInTransaction ? undefined : BEGIN[access];
      if (begin) await execute(this.client, begin);
      try {
        const result = await work(this.context);
        if (begin) await execute(this.client, 'COMMIT');
        return result;
      } catch (error) {
        await execute(this.client, begin ? 'ROLLBACK' : FAIL).catch(() => undefined);
        throw error;
      }
    });
  }

  copy(sql: string, data: AsyncIterable<Buffer>): Promise<void> {
    return this.exclusively(() =>
      pipeline(data, this.client.query(copyFrom(sql))).catch((error: pg.DatabaseError) => {
        throw error.severity ? asPgError(error) : error;
      }),
    );
  }

  async *stream(sql: string, parameters: readonly Parameter[] = []): AsyncGenerator<Outcome> {
    const columns = await this.columnsOf((await describe(this.client, sql)).fields);
    const values = await this.textsOf(sql, parameters);
    yield this.outcome('', columns, []);
    for await (const rows of executeInBatches(this.client, sql, values)) yield this.outcome('', columns, rows);
  }

  /** A statement's parameters as text. Most need the server to say what type it takes them for. */
  async textsOf(sql: string, parameters: readonly Parameter[]): Promise<TextRow> {
    if (parameters.every((parameter) => typeof parameter !== 'function')) return parameters;
    const { parameters: oids } = await describe(this.client, sql);
    if (oids.length !== parameters.length) {
      const message = `bind message supplies ${parameters.length} parameters, but prepared statement "" requires ${oids.length}`;
      throw new PgError('protocol_violation', message);
    }
    const texts: (string | null)[] = [];
    for (const [at, parameter] of parameters.entries())
      texts.push(typeof parameter === 'function' ? parameter(await this.typeOf(oids[at])) : parameter);
    return texts;
  }

  /** `pg` cuts the connection if a statement is running, and the server then rolls it back. */
  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    this.client.connection.stream.resume();
    await this.client.end();
  }

  private exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.mutex.run(() => {
      if (this.isClosed) throw new PgError('connection_does_not_exist', 'the session is closed');
      return work();
    });
  }

  private async run(sql: string, parameters: readonly Parameter[]): Promise<Outcome> {
    const { tag, fields, rows } = await execute(this.client, sql, await this.textsOf(sql, parameters));
    return this.outcome(tag, await this.columnsOf(fields), rows);
  }

  private outcome(tag: string, columns: readonly Field[], rows: TextRow[]): Outcome {
    const { hasIsoDates } = this;
    const cells = (): unknown[][] => {
      if (!hasIsoDates && columns.some(({ type }) => hasDates(type)))
        throw unsupported('reading dates in a style other than ISO');
      return rows.map((row) => columns.map(({ type }, at) => plainFromText(type, row[at])));
    };
    return { tag, columns, cells, texts: () => rows };
  }

  private async columnsOf(fields: readonly WireField[]): Promise<Field[]> {
    const columns: Field[] = [];
    for (const { name, dataTypeID, dataTypeModifier } of fields)
      columns.push({ name, type: withTypmod(await this.typeOf(dataTypeID), dataTypeModifier) });
    return columns;
  }

  /** An enum is read as its text whatever labels it gains. The fields of a row type may change, so it is asked for each time. */
  private async typeOf(oid: number): Promise<PgType> {
    const known = builtinTypeByOid(oid) ?? this.enumTypes.get(oid);
    if (known) return known;
    const { type } = await this.context.ask('type', oid);
    if ((type.element ?? type).kind === 'enum') this.enumTypes.set(oid, type);
    return type;
  }
}
