import type { AlterTableCmd, AlterTableType } from '@pgsql/types';
import { isTable, type Column, type Table } from '../../../didgets/catalog.js';
import { listItems, nodeAs } from '../../../planner/parse/syntax.js';
import { PgError } from '../../../types/pg-error.js';
import { constraintCompiler } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';
import { skipOrThrow } from '../definition.js';
import { storeDefault } from '../expressions.js';
import { dropObjects } from '../objects/drop.js';
import { optionsByName, optionText } from '../options.js';
import { alterSequence, sequenceSubtype } from '../sequences.js';
import { addIdentity } from './columns.js';
import { changeColumn, currentTable } from './edit.js';

export type ColumnAction = (
  table: Table,
  column: Column,
  command: AlterTableCmd,
  context: StatementContext,
) => Promise<void> | void;

function about(table: Table, column: Column): string {
  return `column "${column.name}" of relation "${table.name}"`;
}

function notReady(message: string): PgError {
  return new PgError('object_not_in_prerequisite_state', message);
}

const setDefault: ColumnAction = (table, column, { def }, { env }) => {
  if (column.identity ?? column.generated) {
    const [kind, clause] = column.identity ? ['an identity', 'IDENTITY'] : ['a generated', 'EXPRESSION'];
    const hint = def ? undefined : `Use ALTER TABLE ... ALTER COLUMN ... DROP ${clause} instead.`;
    throw new PgError('syntax_error', `${about(table, column)} is ${kind} column`, { hint });
  }
  return changeColumn(table.id, column.number, { default: def && storeDefault(def, column, env) }, env);
};

const setNotNull: ColumnAction = async (table, { number, notNull }, _command, context) => {
  const { env } = context;
  if (notNull) return;
  await changeColumn(table.id, number, { notNull: true }, env);
  if (isTable(table))
    await env.transaction.validate(currentTable(table.id, env), { notNull: number }, constraintCompiler(context));
};

const dropNotNull: ColumnAction = (table, column, _command, { env }) => {
  if (column.identity) throw new PgError('syntax_error', `${about(table, column)} is an identity column`);
  if (table.constraints.some((each) => each.kind === 'primary' && each.columns.includes(column.number)))
    throw new PgError('invalid_table_definition', `column "${column.name}" is in a primary key`);
  return changeColumn(table.id, column.number, { notNull: undefined }, env);
};

const dropExpression: ColumnAction = async (table, column, { missing_ok: ifExists }, { env }) => {
  if (column.generated) await changeColumn(table.id, column.number, { generated: undefined }, env);
  else skipOrThrow(ifExists, notReady(`${about(table, column)} is not a stored generated column`), env);
};

const makeIdentity: ColumnAction = (table, column, { def }, { env }) => {
  sequenceSubtype(column.type, 'identity column');
  const problem =
    (!column.notNull && 'must be declared NOT NULL before identity can be added') ||
    (column.identity && 'is already an identity column') ||
    ((column.default ?? column.generated) && 'already has a default value');
  if (problem) throw notReady(`${about(table, column)} ${problem}`);
  return addIdentity(table, column, nodeAs(def, 'Constraint')!, env);
};

const setIdentity: ColumnAction = async (table, column, { def }, { env }) => {
  if (!column.identity) throw notReady(`${about(table, column)} is not an identity column`);
  const { sequence } = column.identity;
  const options = optionsByName(listItems(def));
  const when = options.get('generated');
  await alterSequence(env.catalog.require(sequence, 'sequence'), options, env);
  if (!when) return;
  const always = String.fromCharCode(Number(optionText(when))) === 'a';
  await changeColumn(table.id, column.number, { identity: { sequence, always } }, env);
};

const dropIdentity: ColumnAction = async (table, column, { missing_ok: ifExists }, context) => {
  const { env } = context;
  if (!column.identity)
    return skipOrThrow(ifExists, notReady(`${about(table, column)} is not an identity column`), env);
  await changeColumn(table.id, column.number, { identity: undefined }, env);
  await dropObjects([{ id: column.identity.sequence }], false, context);
};

/** Planner statistics and the storage of long values are the engine's affair. */
const tuning: ColumnAction = () => undefined;

export const COLUMN_ACTIONS: Partial<Record<AlterTableType, ColumnAction>> = {
  AT_ColumnDefault: setDefault,
  AT_SetNotNull: setNotNull,
  AT_DropNotNull: dropNotNull,
  AT_DropExpression: dropExpression,
  AT_AddIdentity: makeIdentity,
  AT_SetIdentity: setIdentity,
  AT_DropIdentity: dropIdentity,
  AT_SetStatistics: tuning,
  AT_SetStorage: tuning,
  AT_SetCompression: tuning,
  AT_SetOptions: tuning,
  AT_ResetOptions: tuning,
};
