import { currentTable } from '../../../../commands/ddl/tables/edit.js';
import { relationSql } from '../../../../commands/foreign/own-sql.js';
import { insertRows } from '../../../../executor/index.js';
import type { StatementContext } from '../../../../executor/statement.js';
import { arrayOf } from '../../../../types/pg-type.js';
import type { CopiedTable } from '../../import/copy.js';
import { isPulled, keyOf } from '../../refresh/pulled-table.js';
import { replaceRows } from '../../refresh/replace-rows.js';
import { keptFolds, refold } from '../apply/folds.js';
import { valueType, type Copy } from '../copies.js';
import { settleColumns } from './keys.js';
import { reshape, type Warn } from './reshape.js';
import { retype } from './retype.js';

/** Makes a copy's columns and rows the fresh ones. With a key, only the rows that differ are written. */
export async function fillCopy(copy: Copy, fresh: CopiedTable, warn: Warn, context: StatementContext): Promise<void> {
  const numbers = await reshape(copy, fresh, warn, context);
  const table = currentTable(copy.table.id, context.env);
  const columns = numbers.map((number) => table.columns.find((column) => column.number === number)!);
  // An enum's values were staged as text, which is how a pod holds them.
  const rows = {
    ...fresh.rows,
    columns: fresh.rows.columns.map(({ name }, at) => ({ name, type: valueType(columns[at]) })),
  };
  if (keyOf(table)?.every((column) => columns.includes(column))) {
    await replaceRows(table, { rows, numbers }, context);
  } else {
    const { tag } = await context.result(`DELETE FROM ${relationSql(table)}`, []);
    const own = table.columns.filter((column) => !isPulled(table, column) && !column.generated);
    for (const { name } of tag === 'DELETE 0' ? [] : own)
      warn(`column "${name}" of "${table.name}" has lost its values, since no key is left to match rows by`);
    await insertRows(currentTable(table.id, context.env), columns, rows, context, false);
  }
  await settleColumns(copy, fresh, numbers, context);
}

/** Makes all the arrays again that these tables have a part in, with the types that the children's columns now have. */
export async function refoldTables(
  server: number,
  tables: readonly number[],
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  for (const fold of keptFolds(env.catalog, server)) {
    if (!tables.includes(fold.parent) && !tables.includes(fold.child)) continue;
    for (const array of fold.arrays) {
      const parent = currentTable(fold.parent, env);
      const column = parent.columns.find(({ number }) => number === array.parent)!;
      const wanted = valueType(currentTable(fold.child, env).columns.find(({ name }) => name === array.child)!);
      const { oid, typmod } = column.type.element!;
      if (oid !== wanted.oid || (typmod >= 0 && typmod !== wanted.typmod))
        await retype(parent, column, arrayOf(wanted), false, context);
    }
    await refold(fold, context);
  }
}
