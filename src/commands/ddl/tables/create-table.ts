import type { CreateStmt } from '@pgsql/types';
import { unsupported } from '../../../types/pg-error.js';
import type { StatementContext } from '../../../executor/statement.js';
import { definition } from '../definition.js';
import { namesTemporary, placeRelation } from '../objects/placement.js';
import { relationOptions } from '../options.js';
import { completeColumns, declareColumn, type DeclaredColumn } from './columns.js';
import { addConstraint, inCreationOrder, type DeclaredConstraint } from './constraints.js';
import { createTable, onCommitAction } from './create-relation.js';
import { likeness, type Likeness } from './like.js';

async function run(statement: CreateStmt, context: StatementContext): Promise<void> {
  const { env } = context;
  if (statement.partspec ?? statement.partbound) throw unsupported('partitioning');
  if (statement.inhRelations) throw unsupported('table inheritance');
  if (statement.ofTypename) throw unsupported('a typed table');
  const range = statement.relation!;
  if (statement.if_not_exists && !(await placeRelation(range, env, { ifNotExists: true }))) return;

  const columns: DeclaredColumn[] = [];
  const constraints: DeclaredConstraint[] = [];
  const likes: Likeness[] = [];
  for (const element of statement.tableElts ?? []) {
    if ('ColumnDef' in element) {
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
    onCommit: onCommitAction(statement.oncommit, place, env),
  };
  const { id } = await createTable({ ...place, ...extras }, columns, context);
  await completeColumns(id, columns, env);
  for (const constraint of inCreationOrder(constraints)) await addConstraint(id, constraint, context, false);
  for (const like of likes) await like.addIndexes?.(id);
}

export const createTableHandler = definition('CREATE TABLE', run, ({ relation }, env) =>
  namesTemporary(relation!, env),
);
