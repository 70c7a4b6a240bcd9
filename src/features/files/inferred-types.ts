/** Remembers which columns got their types from an import of files. A later import may widen those, and no others. */

import type { Catalog, Column } from '../../didgets/catalog.js';
import { requireOwner } from '../../didgets/privileges.js';
import type { TagDidget, TypeReference } from '../../didgets/records.js';
import { requireColumn } from '../../commands/ddl/tables/edit.js';
import { procedure } from '../../executor/define-routine.js';
import { namedTable } from '../../executor/named-table.js';
import type { StatementContext } from '../../executor/statement.js';
import { fn } from '../../functions/registry/define.js';
import type { Routine } from '../../functions/registry/routine.js';
import { required, WRITES } from './open-store.js';

interface InferredTag extends TagDidget {
  /** The type that an import gave the column. Once the user gives it another, that is theirs. */
  readonly inferred?: TypeReference;
}

function isInferred(catalog: Catalog, { tag }: Column): boolean {
  if (tag === undefined) return false;
  const { inferred, valueType }: InferredTag = catalog.require(tag, 'tag');
  return inferred?.oid === valueType.oid && inferred.typmod === valueType.typmod;
}

async function setInferred(
  context: StatementContext,
  tableName: string | null,
  names: readonly (string | null)[] | null,
  inferred: boolean | null,
): Promise<void> {
  const { catalog, transaction, user } = context.env;
  const table = namedTable(context, required(tableName, 'table_name'));
  requireOwner(catalog, user.id, table.record);
  const columns = names ? names.map((name) => requireColumn(table, required(name, 'columns'))) : table.columns;
  const tags = columns.flatMap(({ tag }) => (tag === undefined ? [] : catalog.require(tag, 'tag')));
  await transaction.put(
    ...tags.map((tag): InferredTag => ({ ...tag, inferred: inferred ? tag.valueType : undefined })),
  );
}

export const inferredTypeRoutines: readonly Routine[] = [
  procedure('didgets.set_inferred(table_name text, columns text[] = null, inferred bool = true)', WRITES, setInferred),
  fn('didgets.inferred_columns(table_id regclass) -> text[]', {
    volatility: 'stable',
    prepare:
      ({ env: { catalog } }) =>
      (id: number) =>
        (catalog.relation(id)?.columns ?? []).filter((column) => isInferred(catalog, column)).map(({ name }) => name),
  }),
];
