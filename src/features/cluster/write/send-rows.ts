/** Rows on their way to the server: in the text of a statement, or by COPY. */

import { copyOptions } from '../../../commands/copy/options.js';
import { textRows } from '../../../commands/copy/text-rows.js';
import type { Stage } from '../../../didgets/change-set.js';
import type { RowStream } from '../../../engine/rows.js';
import { collectRows, rowStreamOf } from '../../../engine/value-rows.js';
import type { StatementContext } from '../../../executor/statement.js';
import { openQuery } from '../../../executor/run-query.js';
import { reference, select } from '../../../planner/tree/build.js';
import type { Slot } from '../../../planner/tree/expression.js';
import type { LeafSource, Select } from '../../../planner/tree/query.js';
import { freshSlot } from '../../../planner/tree/slots.js';
import { T } from '../../../types/builtin-types.js';
import { ByteWriter } from '../../../types/byte-writer.js';
import { DEFAULT_FORMAT } from '../../../types/format-context.js';
import { arrayOf, type PgType } from '../../../types/pg-type.js';
import { formatText } from '../../../types/text-form.js';
import type { Row } from '../../../types/value.js';
import { copyOf } from '../../../planner/tree/barrier.js';
import { remoteLiteral, remoteType, remoteTypeSql } from '../remote-types.js';
import { ServerLink } from '../server/server-link.js';

/** The types whose arrays are written with commas and hold no arrays. */
const LISTABLE = 'BNSDTU';

export function rowsColumn(position: number): string {
  return `c${position + 1}`;
}

/** An array of the values at one position of the rows, as text. */
export function arrayLiteral(type: PgType, rows: readonly Row[], at: number): string {
  const texts = rows.map((row) => (row[at] === null ? null : formatText(type, row[at], DEFAULT_FORMAT)));
  return remoteLiteral(arrayOf(T.text), texts);
}

/** A FROM item that needs an alias. Where it can, each column is one constant, which is far less to plan than VALUES. */
export function rowsSql(types: readonly PgType[], rows: readonly Row[]): string {
  const names = types.map((_, at) => rowsColumn(at)).join(', ');
  if (types.every((type) => LISTABLE.includes(remoteType(type).category))) {
    const arrays = types.map((type, at) => `${arrayLiteral(type, rows, at)}::${remoteTypeSql(type)}[]`);
    return `(SELECT * FROM unnest(${arrays.join(', ')}) AS sent(${names}))`;
  }
  const typeNames = types.map(remoteTypeSql);
  const listed = (rows.length > 0 ? rows : [types.map(() => null)]).map(
    (row) => `(${types.map((type, at) => `${remoteLiteral(type, row[at])}::${typeNames[at]}`).join(', ')})`,
  );
  return `(SELECT * FROM (VALUES ${listed.join(', ')}) AS sent(${names})${rows.length > 0 ? '' : ' LIMIT 0'})`;
}

export function valuesSql(types: readonly PgType[], rows: readonly Row[]): string {
  const listed = rows.map((row) => `(${types.map((type, at) => remoteLiteral(type, row[at])).join(', ')})`);
  return `VALUES ${listed.join(', ')}`;
}

export function selectSlots(source: LeafSource, slots: readonly Slot[]): Select {
  return select(
    slots.map((slot) => ({ slot: copyOf(slot), expression: reference(slot) })),
    { from: [source] },
  );
}

/** Some columns of a stage, by name. */
export async function streamOfStage(
  stage: Stage,
  names: readonly string[],
  context: StatementContext,
): Promise<RowStream> {
  const positions = names.map((name) => stage.columns.findIndex((column) => column.name === name));
  const held = stage.rows ?? stage.held;
  if (held) {
    const rows = held.map((row) => positions.map((at) => row[at] ?? null));
    return rowStreamOf(
      positions.map((at) => stage.columns[at].type),
      rows,
    );
  }
  const columns = stage.columns.map(({ type }) => freshSlot(type));
  const query = selectSlots(
    { kind: 'stage', alias: 'staged', columns, stage },
    positions.map((at) => columns[at]),
  );
  const stream = await openQuery(query, context);
  context.onEnd(() => stream.close());
  return stream;
}

/** Streams rows into a table on the server. `columns` are SQL. */
export async function copyRows(
  link: ServerLink,
  table: string,
  columns: readonly string[],
  stream: RowStream,
  context: StatementContext,
): Promise<void> {
  const options = copyOptions({});
  async function* chunks(): AsyncGenerator<Buffer> {
    const out = new ByteWriter(2 ** 16);
    for (let batch; (batch = await stream.next());) {
      const rows = batch;
      const write = textRows(
        columns.map((_, at) => rows.cellWriter(at, 'text', DEFAULT_FORMAT)),
        options,
        [],
      );
      for (let row = 0; row < rows.rowCount; row++) write(row, out);
      rows.release?.();
      yield out.take();
    }
  }
  if (columns.length > 0)
    return void (await link.copyIn(`COPY ${table} (${columns.join(', ')}) FROM STDIN`, chunks(), context));
  const { length } = await collectRows(stream);
  await link.execute(`INSERT INTO ${table} SELECT FROM generate_series(1, ${length})`, context);
}
