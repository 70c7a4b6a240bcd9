import type { ColumnDef, CreateStmt } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import type { StatementContext } from '../../../executor/statement.js';
import { nodeAs } from '../../../planner/parse/syntax.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { definition } from '../definition.js';
import { relationToAlter } from '../objects/lookup.js';
import { namesTemporary, placeRelation } from '../objects/placement.js';
import { relationOptions } from '../options.js';
import { inheritedColumn } from '../partitions/alter.js';
import { attachPartition, partitionedTable } from '../partitions/attach.js';
import { passRulesDown } from '../partitions/inherit.js';
import { partitionTable } from '../partitions/keys.js';
import { completeColumns, declareColumn, type DeclaredColumn } from './columns.js';
import { addConstraint, inCreationOrder, type DeclaredConstraint } from './constraints.js';
import { createTable, onCommitAction } from './create-relation.js';
import { copiedConstraint, likeness, type Likeness } from './like.js';

async function run(statement: CreateStmt, context: StatementContext): Promise<void> {
  const { env } = context;
  if (statement.inhRelations && !statement.partbound) throw unsupported('table inheritance');
  if (statement.ofTypename) throw unsupported('a typed table');
  const range = statement.relation!;
  if (statement.if_not_exists && !(await placeRelation(range, env, { ifNotExists: true }))) return;

  const parent =
    statement.partbound &&
    partitionedTable(relationToAlter(nodeAs(statement.inhRelations![0], 'RangeVar')!, env)!, env);
  const columns = parent?.columns.map((column) => inheritedColumn(column, env)) ?? [];
  const constraints =
    parent?.constraints.flatMap((each) => copiedConstraint(each, parent, (what) => what === 'constraints')) ?? [];
  const likes: Likeness[] = [];
  for (const element of statement.tableElts ?? []) {
    if ('ColumnDef' in element && parent) {
      constraints.push(...applyColumnOptions(element.ColumnDef, columns, range.relname!, env));
    } else if ('ColumnDef' in element) {
      const column = declareColumn(element.ColumnDef, range.relname!, env);
      columns.push(column);
      constraints.push(...column.constraints);
    } else if ('Constraint' in element) constraints.push(element.Constraint);
    else if ('TableLikeClause' in element) {
      const like = likeness(element.TableLikeClause, env);
      columns.push(...like.columns);
      constraints.push(...like.constraints);
      likes.push(like);
    }
  }
  const place = (await placeRelation(range, env))!;
  const extras = {
    options: relationOptions(statement.options),
    unlogged: range.relpersistence === 'u' || undefined,
    onCommit: onCommitAction(statement.oncommit, place, env),
  };
  const { id } = await createTable({ ...place, ...extras }, columns, context);
  await completeColumns(id, columns, env);
  if (statement.partspec) await partitionTable(id, statement.partspec, env);
  for (const constraint of inCreationOrder(constraints)) await addConstraint(id, constraint, context, false);
  for (const like of likes) await like.addIndexes?.(id);
  await passRulesDown(id, context, 0);
  if (parent) await attachPartition(parent, id, statement.partbound!, context);
}

/** A partition may give an inherited column a default or constraints of its own. Gives those constraints. */
function applyColumnOptions(
  node: ColumnDef,
  columns: DeclaredColumn[],
  table: string,
  env: Environment,
): readonly DeclaredConstraint[] {
  const at = columns.findIndex(({ name }) => name === node.colname);
  if (at < 0) throw new PgError('undefined_column', `column "${node.colname}" does not exist`);
  // Only the options are taken from this declaration, so any type will do.
  const own = declareColumn({ ...node, typeName: { names: [{ String: { sval: 'text' } }], typemod: -1 } }, table, env);
  if (own.identity ?? own.generated) throw unsupported('an identity or generated column on a partition');
  columns[at] = {
    ...columns[at],
    notNull: own.notNull ?? columns[at].notNull,
    default: own.default ?? columns[at].default,
  };
  return own.constraints;
}

export const createTableHandler = definition('CREATE TABLE', run, ({ relation }, env) =>
  namesTemporary(relation!, env),
);
