/** The parts of the wire protocol that `pg` has no method for. */

import type pg from 'pg';
import type { TextRow } from '../../formats/write/result-format.js';
import { PgError } from '../../types/pg-error.js';

export interface WireField {
  readonly name: string;
  readonly dataTypeID: number;
  readonly dataTypeModifier: number;
}

export interface WireResult {
  readonly tag: string;
  readonly fields: readonly WireField[];
  readonly rows: TextRow[];
}

/** A batch is handed on at about this many characters, and the server waits while it is unread. */
const BATCH_CHARACTERS = 1 << 18;

export function asPgError(error: unknown): unknown {
  const { code, message, detail, hint, position, where, schema, table, column, dataType, constraint, severity } =
    error as pg.DatabaseError;
  if (severity === undefined || code === undefined)
    return error instanceof PgError ? error : new PgError('connection_failure', message);
  const fields = {
    detail,
    hint,
    where,
    schema,
    table,
    column,
    dataType,
    constraint,
    position: position && Number(position),
  };
  return new PgError({ code }, message, Object.fromEntries(Object.entries(fields).filter(([, value]) => value)));
}

interface Handlers {
  fields?(fields: WireField[]): void;
  row?(row: TextRow): void;
  complete?(tag: string): void;
}

/** Sends some messages, and resolves when the server is ready for more. */
function exchange(client: pg.Client, submit: (connection: pg.Connection) => void, handlers: Handlers): Promise<void> {
  return new Promise((resolve, reject) => {
    const query = {
      submit,
      handleRowDescription: ({ fields }: { fields: WireField[] }) => handlers.fields?.(fields),
      handleDataRow: ({ fields }: { fields: TextRow }) => handlers.row?.(fields),
      handleCommandComplete: ({ text }: { text: string }) => handlers.complete?.(text),
      handleCopyInResponse: (connection: { sendCopyFail(reason: string): void }) =>
        connection.sendCopyFail('use importFiles to load a file'),
      handleCopyData() {},
      handleEmptyQuery() {},
      handleError: (error: unknown) => reject(asPgError(error)),
      handleReadyForQuery: () => resolve(),
    };
    client.query(query);
  });
}

/** The types that the server infers for a statement's parameters, and its columns. */
export async function describe(client: pg.Client, sql: string): Promise<{ parameters: number[]; fields: WireField[] }> {
  const description = { parameters: [] as number[], fields: [] as WireField[] };
  const onParameters = ({ dataTypeIDs }: { dataTypeIDs: number[] }): void =>
    void (description.parameters = dataTypeIDs);
  const submit = (connection: pg.Connection): void => {
    connection.once('parameterDescription', onParameters);
    connection.parse({ name: '', text: sql, types: [] }, true);
    connection.describe({ type: 'S', name: '' }, true);
    connection.sync();
  };
  await exchange(client, submit, { fields: (fields) => (description.fields = fields) }).finally(() =>
    client.connection.off('parameterDescription', onParameters),
  );
  return description;
}

function extendedQuery(sql: string, values: TextRow): (connection: pg.Connection) => void {
  return (connection) => {
    connection.stream.cork();
    connection.parse({ name: '', text: sql, types: [] }, true);
    connection.bind({ values: [...values] }, true);
    connection.describe({ type: 'P', name: '' }, true);
    connection.execute({}, true);
    connection.sync();
    connection.stream.uncork();
  };
}

/** With no values, the text may be several statements, and the last gives the result. */
export async function execute(client: pg.Client, sql: string, values: TextRow = []): Promise<WireResult> {
  let current = { fields: [] as WireField[], rows: [] as TextRow[] };
  let result: WireResult = { tag: '', ...current };
  await exchange(client, values.length > 0 ? extendedQuery(sql, values) : (connection) => connection.query(sql), {
    fields: (fields) => (current = { fields, rows: [] }),
    row: (row) => current.rows.push(row),
    complete(tag) {
      result = { tag, ...current };
      current = { fields: [], rows: [] };
    },
  });
  return result;
}

/** One statement's rows, as they arrive. */
export async function* executeInBatches(client: pg.Client, sql: string, values: TextRow): AsyncGenerator<TextRow[]> {
  const { stream } = client.connection;
  let [rows, characters, hasEnded] = [[] as TextRow[], 0, false];
  let wake = (): void => undefined;
  const row = (cells: TextRow): void => {
    rows.push(cells);
    characters += cells.reduce((sum, cell) => sum + (cell?.length ?? 0) + 8, 8);
    if (characters < BATCH_CHARACTERS) return;
    stream.pause();
    wake();
  };
  const ended = exchange(client, extendedQuery(sql, values), { row }).finally(() => {
    hasEnded = true;
    wake();
  });
  ended.catch(() => undefined);
  while (!hasEnded || rows.length > 0) {
    if (!hasEnded && characters < BATCH_CHARACTERS) await new Promise<void>((resolve) => (wake = resolve));
    const batch = rows;
    [rows, characters] = [[], 0];
    stream.resume();
    yield batch;
  }
  await ended;
}
