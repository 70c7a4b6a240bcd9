import type { CopyStmt } from '@pgsql/types';
import type { Column, Table } from '../../didgets/catalog.js';
import { requirePrivilege } from '../../didgets/privileges.js';
import { bindScalar } from '../../planner/bind/index.js';
import { reference, select } from '../../planner/tree/build.js';
import type { Query } from '../../planner/tree/query.js';
import type { Stage } from '../../didgets/change-set.js';
import { slotsRead } from '../../planner/tree/slots.js';
import { T } from '../../types/builtin-types.js';
import { parseBinary } from '../../types/binary-form.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { baseType, withTypmod, type PgType } from '../../types/pg-type.js';
import { parseText } from '../../types/text-form.js';
import { applyTypmod } from '../../types/typmod.js';
import type { Row, Value } from '../../types/value.js';
import type { ClientEncoding } from '../client-encoding.js';
import { insertRows } from '../queries/index.js';
import type { StatementContext } from '../statement.js';
import { badFormat, BinarySplitter, type Splitter } from './binary-format.js';
import { copiedColumns } from './copied-columns.js';
import { chosenColumns, type CopyOptions } from './options.js';
import { TextSplitter } from './text-splitter.js';

const MAX_RECORD_BYTES = 256 * 2 ** 20;

/** Rows are staged before the wait for the turn to write, so a slow client holds nobody up. Gives their number. */
export async function copyFrom(
  statement: CopyStmt,
  options: CopyOptions,
  encoding: ClientEncoding,
  receive: (columnCount: number) => AsyncIterable<Buffer>,
  context: StatementContext,
): Promise<number> {
  const { env } = context;
  const find = (): { table: Table; columns: Column[] } =>
    copiedColumns(statement.relation!, statement.attlist, 'to', env);
  const { table, columns } = find();
  const temporary = table.record.subtype === 'temporary';
  for (const { number } of columns) requirePrivilege(env.catalog, env.user.id, table.record, 'INSERT', number);
  if (env.readOnly) await context.beginWrite('COPY FROM', { temporary });
  if (options.format === 'binary' && !encoding.isUtf8) throw unsupported(`binary COPY in encoding ${encoding.name}`);
  const filter = statement.whereClause && rowFilter(statement, table, columns, context);

  const types = columns.map(({ type }) => (type.base ? withTypmod(baseType(type), type.typmod) : type));
  const input = { table, columns, types, options };
  const binary = options.format === 'binary';
  const splitter = binary
    ? undefined
    : new TextSplitter(
        options,
        chosenColumns(options.forceNotNull, columns),
        chosenColumns(options.forceNull, columns),
      );
  const rows = (): AsyncIterable<Row[]> =>
    splitter
      ? parseRows(
          encoding.toUtf8(receive(columns.length)),
          splitter,
          (type, text) => parseText(type, text, env.format),
          input,
        )
      : parseRows(
          receive(columns.length),
          new BinarySplitter(columns.length),
          (type, bytes) => parseBinary(type, bytes, env.format),
          input,
        );
  const stage = await env.transaction.load(
    types.map((type, i) => ({ name: `s${i}`, type })),
    rows,
  );

  await context.beginWrite('COPY FROM', { temporary });
  const now = find();
  const shape = (all: readonly Column[]): string =>
    all.map(({ name, type }) => `${name} ${type.oid} ${type.typmod}`).join();
  if (shape(now.columns) !== shape(columns))
    throw new PgError('serialization_failure', `table "${table.name}" was altered during COPY`);
  return insertRows(now.table, columns, filter ? filter(stage) : stage, context);
}

function rowFilter(
  { whereClause }: CopyStmt,
  table: Table,
  columns: readonly Column[],
  { env }: StatementContext,
): (stage: Stage) => Query {
  const { expression, source } = bindScalar(whereClause!, env, {
    clause: 'COPY FROM WHERE conditions',
    table,
    to: T.bool,
  });
  const slots = columns.map((column) => source!.columns[table.columns.indexOf(column)]);
  if (
    [...slotsRead([expression])].some((id) => source!.columns.some((slot) => slot.id === id && !slots.includes(slot)))
  )
    throw unsupported('a WHERE condition on a column that COPY does not fill');
  const targets = slots.map((slot) => ({ slot: { ...slot, id: -slot.id - 1 }, expression: reference(slot) }));
  return (stage) =>
    select(targets, { from: [{ kind: 'stage', alias: table.name, columns: slots, stage }], where: expression });
}

interface Input {
  readonly table: Table;
  readonly columns: readonly Column[];
  readonly types: readonly PgType[];
  readonly options: CopyOptions;
}

async function* parseRows<Cell>(
  chunks: AsyncIterable<Buffer>,
  splitter: Splitter<Cell>,
  parse: (type: PgType, cell: Cell) => Value,
  { table, columns, types, options }: Input,
): AsyncIterable<Row[]> {
  let rows: Row[] = [];
  let place = '';
  const take = (cells: (Cell | null)[]): void => {
    if (options.header && splitter.line === 1)
      return options.header === 'match' ? checkHeader(cells, columns) : undefined;
    if (columns.length === 0 && cells.length === 1 && !cells[0]) cells.pop();
    if (cells.length > columns.length) throw badFormat('extra data after last expected column');
    if (cells.length < columns.length) throw badFormat(`missing data for column "${columns[cells.length].name}"`);
    let i = 0;
    try {
      const row: Value[] = [];
      for (; i < cells.length; i++)
        row.push(cells[i] === null ? null : applyTypmod(types[i], parse(types[i], cells[i]!), false));
      rows.push(row);
    } catch (error) {
      const cell = cells[i];
      place = `, column ${columns[i].name}${typeof cell === 'string' ? `: "${cell.length > 100 ? `${cell.slice(0, 100)}...` : cell}"` : ''}`;
      throw error;
    }
  };
  const split = (bytes: Buffer, isLast: boolean): Buffer => {
    try {
      const rest = bytes.subarray(splitter.split(bytes, isLast, take));
      if (rest.length > MAX_RECORD_BYTES)
        throw new PgError('program_limit_exceeded', `a row of COPY is longer than ${MAX_RECORD_BYTES} bytes`);
      return rest;
    } catch (error) {
      if (!(error instanceof PgError)) throw error;
      throw new PgError(error, error.message, {
        ...error.fields,
        where: `COPY ${table.name}, line ${splitter.line}${place}`,
      });
    }
  };
  let waiting: Buffer[] = [];
  let [size, unsplit] = [0, 0];
  for await (const chunk of chunks) {
    waiting.push(chunk);
    size += chunk.length;
    // A long record is looked at again only when it has doubled.
    if (size < unsplit * 2) continue;
    waiting = [split(Buffer.concat(waiting), false)];
    size = unsplit = waiting[0].length;
    yield rows;
    rows = [];
  }
  split(Buffer.concat(waiting), true);
  yield rows;
}

function checkHeader(cells: readonly unknown[], columns: readonly Column[]): void {
  if (cells.length !== columns.length)
    throw badFormat(`wrong number of fields in header line: got ${cells.length}, expected ${columns.length}`);
  const at = columns.findIndex(({ name }, i) => name !== cells[i]);
  if (at >= 0)
    throw badFormat(
      `column name mismatch in header line field ${at + 1}: got "${String(cells[at])}", expected "${columns[at].name}"`,
    );
}
