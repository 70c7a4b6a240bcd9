import type { ViewStmt } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { relationName } from '../../catalog/name-resolver.js';
import { requireOwner } from '../../didgets/privileges.js';
import type { LocalViewDidget, Options } from '../../didgets/records.js';
import { bindQuery } from '../../planner/bind/index.js';
import { storeQuery } from '../../planner/stored-sql.js';
import { PgError } from '../../types/pg-error.js';
import type { Field } from '../../types/pg-type.js';
import { formatType } from '../../types/typmod.js';
import type { StatementContext } from '../../executor/statement.js';
import { definition, isTemporary } from './definition.js';
import { wrongKind } from './objects/lookup.js';
import { namesTemporary, placeRelation, schemaToCreateIn } from './objects/placement.js';
import { relationOptions } from './options.js';
import { checkColumnNames } from './tables/columns.js';
import { columnDefinition, createView } from './tables/create-relation.js';
import { namedColumns } from './tables/create-table-as.js';
import { changeDefinition } from './tables/edit.js';
import { checkOptions } from './tables/relation-options.js';

function viewOptions({ options, withCheckOption }: ViewStmt): Options | undefined {
  const given = relationOptions(options);
  if (!withCheckOption || withCheckOption === 'NO_CHECK_OPTION') return given;
  return { ...given, check_option: withCheckOption === 'LOCAL_CHECK_OPTION' ? 'local' : 'cascaded' };
}

/** The new query may only add columns at the end. */
async function replaceView(view: LocalViewDidget, columns: readonly Field[], env: Environment): Promise<void> {
  const old = env.catalog.relation(view.id)!.columns;
  if (columns.length < old.length) throw new PgError('invalid_table_definition', 'cannot drop columns from view');
  for (const [i, { name, type }] of old.entries()) {
    if (columns[i].name !== name) {
      throw new PgError(
        'invalid_table_definition',
        `cannot change name of view column "${name}" to "${columns[i].name}"`,
        {
          hint: 'Use ALTER VIEW ... RENAME COLUMN ... to change name of view column instead.',
        },
      );
    }
    if (columns[i].type.oid !== type.oid || columns[i].type.typmod !== type.typmod) {
      const message = `cannot change data type of view column "${name}" from ${formatType(type)} to ${formatType(columns[i].type)}`;
      throw new PgError('invalid_table_definition', message);
    }
  }
  checkColumnNames(columns, true);
  await env.transaction.put(view);
  await changeDefinition(view.id, env, ({ columns: kept }) => ({
    columns: columns.map((column, i) => kept[i] ?? { ...columnDefinition(column), number: i + 1 }),
    lastColumn: columns.length,
  }));
}

async function run(statement: ViewStmt, context: StatementContext): Promise<void> {
  const { env } = context;
  const bound = bindQuery(statement.query!, env, undefined, false).query;
  const columns = namedColumns(
    bound.columns,
    statement.aliases,
    'CREATE VIEW specifies more column names than columns',
  );
  const content = { query: storeQuery(bound, env), options: viewOptions(statement) };
  checkOptions('local', content.options, context);
  let range = statement.view!;
  if (
    range.relpersistence !== 't' &&
    content.query.dependencies.some(({ id }) => isTemporary(env, env.catalog.get(id)))
  ) {
    env.notice({ severity: 'NOTICE', message: `view "${range.relname}" will be a temporary view` });
    range = { ...range, relpersistence: 't' };
  }
  const schema = await schemaToCreateIn(relationName(range), env, namesTemporary(range, env));
  const old = statement.replace && env.catalog.find(schema.id, range.relname!, 'table', 'view', 'sequence', 'index');
  if (!old) {
    await createView({ ...(await placeRelation(range, env))!, subtype: 'local', ...content }, columns, env);
    return;
  }
  requireOwner(env.catalog, env.user.id, old);
  if (old.subtype !== 'local') throw wrongKind(old, 'view');
  await replaceView({ ...old, ...content }, columns, env);
}

export const createViewHandler = definition('CREATE VIEW', run, ({ view }, env) => namesTemporary(view!, env));
