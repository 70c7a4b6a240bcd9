import type { Table } from '../../../didgets/catalog.js';
import type { ForeignKeyConstraint } from '../../../didgets/records.js';
import { PgError } from '../../../types/pg-error.js';
import { changeDefinition, currentTable, putConstraint } from '../../../commands/ddl/tables/edit.js';
import { constraintCompiler } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';

/**
 * Runs `work` without the foreign keys between these tables and other copies. Each copy follows its source, where the
 * actions have been taken already, and may be older or newer than its neighbour. A key that does not hold afterwards is
 * NOT VALID until a later refresh finds that it does. The keys of tables that are no copies stay in force.
 */
export async function withoutCopiedReferences(
  tables: readonly Table[],
  context: StatementContext,
  warn: (message: string) => void,
  work: () => Promise<void>,
): Promise<void> {
  const { env } = context;
  const lifted = new Map<number, { table: Table; constraint: ForeignKeyConstraint }>();
  for (const table of tables) {
    const own = table.constraints.flatMap((constraint) =>
      constraint.kind === 'foreign' ? [{ table, constraint }] : [],
    );
    for (const key of [...own, ...env.catalog.referencesTo(table.id)]) {
      const ends = [key.table.record, env.catalog.require(key.constraint.references.table, 'table')];
      if (ends.every(({ pulledFrom, owner }) => pulledFrom && owner === table.record.owner))
        lifted.set(key.constraint.id, key);
    }
  }
  for (const id of new Set([...lifted.values()].map(({ table }) => table.id))) {
    await changeDefinition(id, env, ({ constraints }) => ({
      constraints: constraints.filter((each) => !lifted.has(each.id)),
    }));
  }
  await work();
  for (const { table, constraint } of lifted.values()) {
    await putConstraint(table.id, { ...constraint, notValid: undefined }, env);
    try {
      await env.transaction.validate(
        currentTable(table.id, env),
        { constraint: constraint.id },
        constraintCompiler(context),
      );
    } catch (error) {
      if (!(error instanceof PgError) || error.code !== '23503') throw error;
      await putConstraint(table.id, { ...constraint, notValid: true }, env);
      const parent = currentTable(constraint.references.table, env).name;
      warn(`foreign key "${constraint.name}" is NOT VALID until "${table.name}" and "${parent}" agree again`);
    }
  }
}
