import type { ColumnDef, Node } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { isTable, type Column, type Table } from '../../../didgets/catalog.js';
import { physicalColumn } from '../../../didgets/physical-names.js';
import { kindName } from '../../../didgets/privileges.js';
import type { ForeignKeyConstraint, StoredSql } from '../../../didgets/records.js';
import { bindScalar, bindStoredScalar, canCoerce } from '../../../planner/bind/index.js';
import { parseExpression } from '../../../planner/parse/parse.js';
import { storeExpression } from '../../../planner/stored-sql.js';
import { T } from '../../../types/builtin-types.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { PgError } from '../../../types/pg-error.js';
import type { PgType } from '../../../types/pg-type.js';
import { formatType } from '../../../types/typmod.js';
import { ruleCompiler } from '../../queries/index.js';
import type { StatementContext } from '../../statement.js';
import { columnsRead } from '../expressions.js';
import { dependentsOf, describe } from '../objects/dependencies.js';
import { alterSequence, sequenceSubtype } from '../sequences.js';
import { refuseIfRowTypeIsStored } from './add-column.js';
import { declaredType, requireStorable } from './columns.js';
import { changeColumn, currentTable, putConstraint, typeReference } from './edit.js';
import { requireComparableKeys } from './foreign-keys.js';
import { requireIndexable } from './indexes.js';

function refuseIfInUse(table: Table, column: Column, env: Environment): void {
  for (const { dependent } of dependentsOf(env.catalog, { id: table.id, column: column.number })) {
    const record = env.catalog.get(dependent.id)!;
    if (dependent.id === table.id && dependent.column) {
      const other = table.columns.find(({ number }) => number === dependent.column)!;
      throw new PgError('feature_not_supported', 'cannot alter type of a column used by a generated column', {
        detail: `Column "${column.name}" is used by generated column "${other.name}".`,
      });
    }
    if (!kindName(record).endsWith('view')) continue;
    throw new PgError('feature_not_supported', 'cannot alter type of a column used by a view or rule', {
      detail: `rule _RETURN on ${describe(dependent, env)} depends on column "${column.name}"`,
    });
  }
  refuseIfRowTypeIsStored(table, env);
}

/** With no USING, a column of single values becomes 3D by taking an array type. */
function becomes3D(table: Table, column: Column, type: PgType): boolean {
  if (!type.element || column.type.element || !canCoerce(column.type, type.element, 'assignment')) return false;
  if (table.constraints.some((each) => each.kind === 'primary' && each.columns.includes(column.number)))
    throw new PgError(
      'invalid_table_definition',
      `column "${column.name}" is in a primary key and cannot hold several values`,
    );
  return true;
}

function inCell(sql: string): string {
  return `CASE WHEN (${sql}) IS NOT NULL THEN ARRAY[${sql}] END`;
}

function conversion(
  table: Table,
  column: Column,
  type: PgType,
  using: Node,
  isGiven: boolean,
  env: Environment,
): StoredSql {
  const options = { clause: 'transform expressions', table };
  const isLiteral = 'A_Const' in using && !using.A_Const.ival && !using.A_Const.fval && !using.A_Const.boolval;
  if (isLiteral || canCoerce(bindScalar(using, env, options).expression.type, type, 'assignment'))
    return storeExpression(bindScalar(using, env, { ...options, to: type, column: column.name }), env);
  const subject = `${isGiven ? 'result of USING clause for ' : ''}column "${column.name}"`;
  throw new PgError('datatype_mismatch', `${subject} cannot be cast automatically to type ${type.displayName}`, {
    hint: isGiven
      ? 'You might need to add an explicit cast.'
      : `You might need to specify "USING ${quoteIdentifier(column.name)}::${formatType(type)}".`,
  });
}

/** A default or a generation expression for the new type. */
function converted(
  stored: StoredSql | undefined,
  what: string,
  table: Table,
  { name, type }: Column,
  env: Environment,
): StoredSql | undefined {
  if (!stored) return undefined;
  const bound = bindStoredScalar(stored, env, { table });
  if (canCoerce(bound.expression.type, type, 'assignment')) return storeExpression(bound, env);
  throw new PgError(
    'datatype_mismatch',
    `${what} for column "${name}" cannot be cast automatically to type ${type.displayName}`,
  );
}

/** The indexes, checks and keys that read the column must still make sense, and still hold. */
async function renewRules(id: number, number: number, context: StatementContext): Promise<void> {
  const { env } = context;
  const { transaction } = env;
  const table = currentTable(id, env);
  const rules = ruleCompiler(context);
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
      if (index.method === 'btree') requireIndexable(type, index.method);
      return { ...key, type: typeReference(type), expression: bound && storeExpression(bound, env) };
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

/** `retyped` holds the columns that the same statement has changed, whose old values are gone. */
export async function changeType(
  table: Table,
  column: Column,
  node: ColumnDef,
  retyped: Set<number>,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const type = declaredType(node.typeName!, node.collClause, env);
  const changed = { ...column, type };
  requireStorable(changed);
  const spreads = !node.raw_default && becomes3D(table, column, type);
  const own = quoteIdentifier(column.name);
  const stored = isTable(table)
    ? conversion(
        table,
        column,
        type,
        node.raw_default ?? parseExpression(spreads ? inCell(own) : own),
        !!node.raw_default,
        env,
      )
    : undefined;
  if ([column.number, ...columnsRead(stored, table.id)].some((number) => retyped.has(number)))
    throw new PgError('feature_not_supported', 'cannot use a column whose type the same statement has changed');
  retyped.add(column.number);
  const rewrite = (old: StoredSql | undefined, wrap: (sql: string) => string): StoredSql | undefined =>
    old && spreads ? { ...old, sql: wrap(old.sql) } : old;
  const definition = {
    type: typeReference(type),
    default: converted(
      rewrite(column.default, (sql) => `ARRAY[${sql}]`),
      'default',
      table,
      changed,
      env,
    ),
    generated: converted(rewrite(column.generated, inCell), 'generation expression', table, changed, env),
  };
  refuseIfInUse(table, column, env);
  if (column.identity)
    await alterSequence(
      env.catalog.require(column.identity.sequence, 'sequence'),
      new Map(),
      env,
      sequenceSubtype(type, 'identity column'),
    );
  if (stored) {
    const rules = ruleCompiler(context);
    const { sql } = rules.assign(rules.expression(table, stored, physicalColumn), type);
    await env.transaction.fillColumn(
      { ...env.catalog.require(column.tag!, 'tag'), valueType: definition.type, form: undefined },
      sql,
    );
  }
  await changeColumn(table.id, column.number, definition, env);
  if (stored) await renewRules(table.id, column.number, context);
}
