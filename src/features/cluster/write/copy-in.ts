/** COPY FROM whose bytes go straight to the server, when the pod has nothing to add to the rows or to check in them. */

import type { Column } from '../../../didgets/catalog.js';
import { definitionDiffers } from '../../../didgets/locks/lock-targets.js';
import { StaleCatalog } from '../../../didgets/transaction.js';
import type { RemoteTables } from '../../../executor/remote-tables.js';
import { isPlainInsert } from '../../../executor/run-plan.js';
import { bindInsertRows } from '../../../planner/bind/index.js';
import { RemoteWork } from '../commit/remote-work.js';
import { remoteColumnSql, remoteTableSql } from '../remote-names.js';
import { isNative } from '../remote-types.js';

export const copyIn: RemoteTables['copyIn'] = async (copy, context) => {
  const { table, columns } = copy;
  const { env } = context;
  const { dateOrder, intervalStyle } = env.format;
  const needsPod = (column: Column): boolean => {
    if (columns.some(({ number }) => number === column.number)) return !isNative(column.type);
    return (column.default ?? column.identity ?? column.generated ?? column.type.base) !== undefined;
  };
  if (columns.length === 0 || table.columns.some(needsPod)) return undefined;
  if (dateOrder !== 'MDY' || intervalStyle === 'sql_standard') return undefined;

  const before = env.catalog;
  await context.beginWrite('COPY FROM');
  await env.transaction.lockForWriting([{ table, op: 'insert' }]);
  if (definitionDiffers(table.id, before, env.catalog)) throw new StaleCatalog();
  const none = await env.transaction.load(
    columns.map(({ type }, at) => ({ name: `s${at}`, type })),
    () => [],
  );
  if (!isPlainInsert(bindInsertRows(table, columns, none, env, true))) return undefined;

  const storage = table.record.storedOn!;
  const nameOf = ({ number }: Column): string => remoteColumnSql(storage, number);
  const sql = `COPY ${remoteTableSql(storage)} (${columns.map(nameOf).join(', ')}) FROM STDIN (${copy.options(nameOf)})`;
  const link = await RemoteWork.of(context).linkToWrite(table, context);
  return link.copyIn(sql, copy.receive(), context);
};
