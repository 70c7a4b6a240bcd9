import type { Column } from '../../../didgets/catalog.js';
import type { ForeignKeyConstraint, StoredSql } from '../../../didgets/records.js';
import { constraintCompiler } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';
import { bindStoredScalar } from '../../../planner/bind/index.js';
import { storeExpression } from '../../../planner/stored-sql.js';
import { T } from '../../../types/builtin-types.js';
import { columnsRead } from '../expressions.js';
import { currentTable, putConstraint } from './edit.js';
import { requireComparableKeys } from './foreign-keys.js';
import { retypedKey } from './index-keys.js';

/** The indexes, checks and keys that read a column of a new type must still make sense, and still hold. */
export async function renewConstraints(id: number, number: number, context: StatementContext): Promise<void> {
  const { env } = context;
  const { transaction } = env;
  const table = currentTable(id, env);
  const rules = constraintCompiler(context);
  const column = table.columns.find((each) => each.number === number)!;
  const reads = (stored: StoredSql | undefined): stored is StoredSql => columnsRead(stored, id).includes(number);
  const condition = (stored: StoredSql): StoredSql =>
    storeExpression(bindStoredScalar(stored, env, { table, to: T.bool }), env);

  for (const index of table.indexes) {
    if (!reads(index.predicate) && !index.keys.some((key) => key.column === number || reads(key.expression))) continue;
    const keys = index.keys.map((key) => {
      const bound = reads(key.expression) ? bindStoredScalar(key.expression, env, { table }) : undefined;
      if (!bound && key.column !== number) return key;
      const { type } = bound?.expression ?? column;
      return { ...retypedKey(key, type, index, env), expression: bound && storeExpression(bound, env) };
    });
    await transaction.put({ ...index, keys, predicate: index.predicate && condition(index.predicate) });
    await transaction.validate(currentTable(id, env), { index: index.id }, rules);
  }
  if (column.notNull) await transaction.validate(currentTable(id, env), { notNull: number }, rules);
  for (const check of table.constraints) {
    if (check.kind !== 'check' || !reads(check.expression)) continue;
    await putConstraint(id, { ...check, expression: condition(check.expression) }, env);
    if (!check.notValid) await transaction.validate(currentTable(id, env), { constraint: check.id }, rules);
  }
  const outgoing = table.constraints.filter(
    (each): each is ForeignKeyConstraint => each.kind === 'foreign' && each.columns.includes(number),
  );
  const incoming = env.catalog
    .referencesTo(id)
    .filter(({ constraint }) => constraint.references.columns.includes(number));
  for (const { table: from, constraint } of [...outgoing.map((constraint) => ({ table, constraint })), ...incoming]) {
    const columnsOf = (relation: number, numbers: readonly number[]): Column[] =>
      numbers.map((each) => currentTable(relation, env).columns.find((candidate) => candidate.number === each)!);
    requireComparableKeys(
      constraint.name,
      columnsOf(from.id, constraint.columns),
      columnsOf(constraint.references.table, constraint.references.columns),
    );
    if (!constraint.notValid)
      await transaction.validate(currentTable(from.id, env), { constraint: constraint.id }, rules);
  }
}
