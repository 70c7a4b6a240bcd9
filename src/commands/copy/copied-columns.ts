import type { Node } from '@pgsql/types';
import { displayName, NameResolver, relationName } from '../../catalog/name-resolver.js';
import type { Environment } from '../../catalog/environment.js';
import { isTable, type Column, type Table } from '../../didgets/catalog.js';
import { kindName } from '../../didgets/privileges.js';
import { names } from '../../planner/parse/syntax.js';
import { PgError } from '../../types/pg-error.js';

/** The table of a COPY, with the columns that it names or else all that are not generated. */
export function copiedColumns(
  range: Parameters<typeof relationName>[0],
  list: readonly Node[] | undefined,
  direction: 'to' | 'from',
  env: Environment,
): { table: Table; columns: Column[] } {
  const name = relationName({ ...range, location: undefined });
  const found = new NameResolver(env).requireRelation(name);
  const table = found.kind === 'relation' ? found.relation : undefined;
  if (!table || !isTable(table) || table.record.subtype === 'materialized') {
    const kind = table ? kindName(table.record) : found.kind === 'system' ? 'system relation' : found.kind;
    throw new PgError('wrong_object_type', `cannot copy ${direction} ${kind} "${displayName(name)}"`, {
      hint: direction === 'from' ? 'Try the COPY (SELECT ...) TO variant.' : undefined,
    });
  }
  if (!list) return { table, columns: table.columns.filter(({ generated }) => !generated) };
  const columns = names(list).map((wanted, i, all) => {
    const column = table.columns.find((one) => one.name === wanted);
    if (!column) throw new PgError('undefined_column', `column "${wanted}" of relation "${table.name}" does not exist`);
    if (all.indexOf(wanted) < i) throw new PgError('duplicate_column', `column "${wanted}" specified more than once`);
    if (column.generated)
      throw new PgError('invalid_column_reference', `column "${wanted}" is a generated column`, {
        detail: 'Generated columns cannot be used in COPY.',
      });
    return column;
  });
  return { table, columns };
}
