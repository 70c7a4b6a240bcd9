import type { AlterTableCmd, Node } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { isTable, type Column, type Table } from '../../../didgets/catalog.js';
import { kindName } from '../../../didgets/privileges.js';
import type { StoredSql } from '../../../didgets/records.js';
import type { EngineSql } from '../../../engine/engine-sql.js';
import type { StatementContext } from '../../../executor/statement.js';
import { convertedValues } from '../../../executor/stored-values.js';
import { bindScalar, bindStoredScalar, canCoerce } from '../../../planner/bind/index.js';
import { parseExpression } from '../../../planner/parse/parse.js';
import { nodeAs } from '../../../planner/parse/syntax.js';
import { storeExpression } from '../../../planner/stored-sql.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { PgError } from '../../../types/pg-error.js';
import type { PgType } from '../../../types/pg-type.js';
import { flatType } from '../../../types/shaped-array.js';
import { formatType } from '../../../types/typmod.js';
import { dependentsOf, describe } from '../objects/dependencies.js';
import { alterSequence, sequenceSubtype } from '../sequences.js';
import { refuseIfRowTypeIsStored } from './add-column.js';
import { refuseSelfMembership } from './column-types.js';
import { declaredType, requireStorable } from './columns.js';
import { changeColumn, requireColumn, typeReference } from './edit.js';
import { remoteTablesOf } from '../../../executor/remote-tables.js';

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
  const { element } = flatType(type);
  if (!element || flatType(column.type).element || !canCoerce(column.type, element, 'assignment')) return false;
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

/** Whether every stored value is already one of the new type, as when a varchar grows. */
function onlyWidens({ type: from }: Column, to: PgType): boolean {
  const isText = ({ kind, base, collation }: PgType): boolean =>
    (kind === 'text' || kind === 'varchar') && !base && !collation?.nondeterministic;
  return isText(from) && isText(to) && (to.typmod < 0 || (from.typmod >= 0 && to.typmod >= from.typmod));
}

export interface TypeChange {
  readonly name: string;
  readonly type: PgType;
  readonly spreads: boolean;
  /** Engine SQL for a row's new value. Absent when no value changes. */
  readonly values?: EngineSql;
  /** In place of `values`, for a table on a foreign server: puts the values that it has converted in place. */
  readonly swap?: () => Promise<void>;
}

/** USING sees the table as it was before the statement, so beside other actions its values are staged at once. */
export async function planTypeChange(
  table: Table,
  { name = '', def }: AlterTableCmd,
  isAlone: boolean,
  context: StatementContext,
): Promise<TypeChange> {
  const { env } = context;
  const { typeName, collClause, raw_default: using } = nodeAs(def, 'ColumnDef')!;
  const column = requireColumn(table, name);
  if (using && column.generated)
    throw new PgError('invalid_column_definition', 'cannot specify USING when altering type of generated column');
  const type = declaredType(typeName!, collClause, env);
  requireStorable({ name, type });
  refuseSelfMembership(table, type);
  const change = { name, type, spreads: !using && becomes3D(table, column, type) };
  if (!isTable(table) || (!using && onlyWidens(column, type))) return change;

  const own = quoteIdentifier(name);
  const stored = conversion(
    table,
    column,
    type,
    using ?? parseExpression(change.spreads ? inCell(own) : own),
    !!using,
    env,
  );
  if (table.record.storedOn) {
    refuseIfInUse(table, column, env);
    const swap = await remoteTablesOf(context)!.convertColumn(table, { column, type, conversion: stored }, context);
    return { ...change, swap };
  }
  return { ...change, values: await convertedValues(table, stored, type, !isAlone && !!using, context) };
}

/** Gives the column's number. The caller renews the rules that read it, once all types have changed. */
export async function changeType(
  table: Table,
  { name, type, spreads, values, swap }: TypeChange,
  env: Environment,
): Promise<number> {
  const column = requireColumn(table, name);
  const changed = { ...column, type };
  const spread = (old: StoredSql | undefined, wrap: (sql: string) => string): StoredSql | undefined =>
    old && spreads ? { ...old, sql: wrap(old.sql) } : old;
  const definition = {
    type: typeReference(type),
    default: converted(
      spread(column.default, (sql) => `ARRAY[${sql}]`),
      'default',
      table,
      changed,
      env,
    ),
    generated: converted(spread(column.generated, inCell), 'generation expression', table, changed, env),
  };
  refuseIfInUse(table, column, env);
  if (column.identity) {
    const sequence = env.catalog.require(column.identity.sequence, 'sequence');
    await alterSequence(sequence, new Map(), env, sequenceSubtype(type, 'identity column'));
  }
  if (column.tag) {
    const tag = { ...env.catalog.require(column.tag, 'tag'), valueType: definition.type, form: undefined };
    await (values === undefined ? env.transaction.put(tag) : env.transaction.fillColumn(tag, values));
  }
  await changeColumn(table.id, column.number, definition, env);
  await swap?.();
  return column.number;
}
