import type { CopyStmt } from '@pgsql/types';
import type { Column, Table } from '../../didgets/catalog.js';
import { requirePrivilege } from '../../didgets/privileges.js';
import type { RowSource } from '../../didgets/transaction.js';
import { bindScalar } from '../../planner/bind/index.js';
import { reference, select } from '../../planner/tree/build.js';
import type { Query } from '../../planner/tree/query.js';
import type { Stage } from '../../didgets/change-set.js';
import { slotsRead } from '../../planner/tree/slots.js';
import { T } from '../../types/builtin-types.js';
import { parseBinary } from '../../types/binary-form.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { baseType, withTypmod } from '../../types/pg-type.js';
import { parseText } from '../../types/text-form.js';
import type { ClientEncoding } from './client-encoding.js';
import { insertRows } from '../../executor/index.js';
import type { StatementContext } from '../../executor/statement.js';
import { BinarySplitter } from './binary-format.js';
import { copiedColumns } from './copied-columns.js';
import { chosenColumns, type CopyOptions } from './options.js';
import { parseRows } from './parse-rows.js';
import { TextSplitter } from './text-splitter.js';
import { remoteTablesOf, type RawCopy } from '../../executor/remote-tables.js';
import { quoteLiteral } from '../../types/identifiers.js';

/** Rows are staged before the wait for the write lock, so a slow client holds nobody up. Gives their number. */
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
  if (table.record.storedOn && !statement.whereClause && encoding.isUtf8 && options.header !== 'match') {
    const copy: RawCopy = {
      table,
      columns,
      options: (nameOf) => optionsSql(options, columns, nameOf),
      receive: () => receive(columns.length),
    };
    const count = await remoteTablesOf(context)?.copyIn(copy, context);
    if (count !== undefined) return count;
  }
  const filter = statement.whereClause && rowFilter(statement, table, columns, context);

  const types = columns.map(({ type }) => (type.base ? withTypmod(baseType(type), type.typmod) : type));
  const input = { table, columns, types, options, format: env.format };
  const binary = options.format === 'binary';
  const splitter = binary
    ? undefined
    : new TextSplitter(
        options,
        chosenColumns(options.forceNotNull, columns),
        chosenColumns(options.forceNull, columns),
      );
  const rows = (): RowSource =>
    splitter
      ? parseRows(
          encoding.toUtf8(receive(columns.length)),
          splitter,
          (type, text) => parseText(type, text, env.format),
          input,
          env.signal,
        )
      : parseRows(
          receive(columns.length),
          new BinarySplitter(columns.length),
          (type, bytes) => parseBinary(type, bytes, env.format),
          input,
          env.signal,
        );
  // The client sends its rows only once.
  env.transaction.forbidRestart();
  const stage = await env.transaction.load(
    types.map((type, i) => ({ name: `s${i}`, type })),
    rows,
  );

  await context.beginWrite('COPY FROM', { temporary });
  await env.transaction.lockForWriting([{ table, op: 'insert' }]);
  const now = find();
  const shape = (all: readonly Column[]): string =>
    all.map(({ name, type }) => `${name} ${type.oid} ${type.typmod}`).join();
  if (shape(now.columns) !== shape(columns))
    throw new PgError('serialization_failure', `table "${table.name}" was altered during COPY`);
  return insertRows(now.table, columns, filter ? filter(stage) : stage, context);
}

/** The options as another Postgres server takes them. */
function optionsSql(options: CopyOptions, columns: readonly Column[], nameOf: (column: Column) => string): string {
  const { format, delimiter, quote, escape, nullText, header } = options;
  if (format === 'binary') return 'FORMAT binary';
  const character = (byte: number): string => quoteLiteral(String.fromCharCode(byte));
  const listed = (option: string, chosen: readonly string[]): string[] => {
    const isChosen = chosenColumns(chosen, columns);
    const list = columns.filter((_, at) => isChosen[at]).map(nameOf);
    return list.length > 0 ? [`${option} (${list.join(', ')})`] : [];
  };
  return [
    `FORMAT ${format}, DELIMITER ${character(delimiter)}, NULL ${quoteLiteral(nullText)}`,
    ...(header ? ['HEADER'] : []),
    ...(format === 'csv' ? [`QUOTE ${character(quote)}, ESCAPE ${character(escape)}`] : []),
    ...listed('FORCE_NOT_NULL', options.forceNotNull),
    ...listed('FORCE_NULL', options.forceNull),
  ].join(', ');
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
