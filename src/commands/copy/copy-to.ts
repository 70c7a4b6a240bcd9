import type { CopyStmt, Node } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { NameResolver, relationName } from '../../catalog/name-resolver.js';
import type { CellWriter } from '../../engine/rows.js';
import { boundStatement } from '../../executor/index.js';
import type { StatementContext } from '../../executor/statement.js';
import { names, nodeAs } from '../../planner/parse/syntax.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { BINARY_HEADER } from './binary-format.js';
import type { ClientEncoding } from './client-encoding.js';
import { copiedColumns } from './copied-columns.js';
import type { CopyChannel } from './copy-channel.js';
import { chosenColumns, type CopyOptions } from './options.js';
import { countedCells, encodedCells, recode, type RowWriter } from './row-writer.js';
import { textRows } from './text-rows.js';

/** The binder checks privileges on it as on any query. */
function queryOf({ query, relation, attlist }: CopyStmt, env: Environment): Node {
  if (nodeAs(query, 'SelectStmt')?.intoClause) throw unsupported('COPY (SELECT INTO)');
  if (query) return query;
  const found = new NameResolver(env).findRelation(relationName(relation!));
  const system = found?.kind === 'system' && (attlist ? names(attlist).map((name) => ({ name })) : undefined);
  const columns = system === false ? copiedColumns(relation!, attlist, 'from', env).columns : system;
  const fields: Node[] = columns?.map(({ name }) => ({ String: { sval: name } })) ?? [{ A_Star: {} }];
  const targetList = fields.map((field) => ({ ResTarget: { val: { ColumnRef: { fields: [field] } } } }));
  return {
    SelectStmt: {
      targetList,
      fromClause: [{ RangeVar: relation! }],
      op: 'SETOP_NONE',
      limitOption: 'LIMIT_OPTION_DEFAULT',
    },
  };
}

/** Gives the number of rows. */
export async function copyTo(
  statement: CopyStmt,
  options: CopyOptions,
  encoding: ClientEncoding,
  channel: CopyChannel,
  context: StatementContext,
): Promise<number> {
  const { env } = context;
  const query = queryOf(statement, env);
  if (!boundStatement(query, env, []).result)
    throw new PgError('feature_not_supported', 'COPY query must have a RETURNING clause');
  const { columns, stream } = (await context.run(query)).rows!;
  context.onEnd(() => stream.close());
  const binary = options.format === 'binary';
  const forceQuote = chosenColumns(options.forceQuote, columns);
  const lines = (cells: readonly CellWriter[], quoted: readonly boolean[]): RowWriter => {
    const write = textRows(cells, options, quoted);
    if (encoding.isUtf8) return write;
    return (row, out) => {
      const start = out.length;
      write(row, out);
      recode(out, start, encoding);
    };
  };
  // As in Postgres, the binary header shares a message with what follows it.
  let header = binary ? BINARY_HEADER : undefined;
  const send = (count: number, write: RowWriter): Promise<void> =>
    channel.send(count, (row, out) => {
      if (header) out.bytes(header);
      header = undefined;
      write(row, out);
    });

  let batch = await stream.next();
  channel.startSending(binary, columns.length);
  if (options.header)
    await send(
      1,
      lines(
        columns.map(
          ({ name }) =>
            (_row, out) => (out.text(name), true),
        ),
        [],
      ),
    );
  let count = 0;
  for (; batch; batch = await stream.next()) {
    const rows = batch;
    const write = binary
      ? countedCells(columns.map(({ type }, i) => encodedCells(rows, i, type, 'binary', env.format, encoding)))
      : lines(
          columns.map((_, i) => rows.cellWriter(i, 'text', env.format)),
          forceQuote,
        );
    await send(rows.rowCount, write);
    env.signal.throwIfAborted();
    count += rows.rowCount;
    rows.release?.();
  }
  if (binary) await send(1, (_row, out) => out.int16(-1));
  channel.endSending();
  return count;
}
