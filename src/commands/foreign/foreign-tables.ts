import type { ColumnDef, CreateForeignTableStmt } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { NameResolver, relationName } from '../../catalog/name-resolver.js';
import { requirePrivilege } from '../../didgets/privileges.js';
import type { ColumnDefinition, SetDidget } from '../../didgets/records.js';
import type { StatementContext, StatementResult } from '../../executor/statement.js';
import { nodeAs, nodesAs } from '../../planner/parse/syntax.js';
import { SourceSet, sourceTarget } from '../../planner/rewrite/pushdown/source-set.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { flatType } from '../../types/shaped-array.js';
import { declaredType } from '../ddl/tables/columns.js';
import { typeReference } from '../ddl/tables/edit.js';
import { draftConnectorView, draftView } from './define-foreign-table.js';
import { Draft } from './draft.js';
import { inferColumns } from './infer-columns.js';
import { applyOptions, COLUMN_OPTIONS, viewOptions } from './options.js';
import { requireServer } from './servers.js';

const DONE = { tag: 'CREATE FOREIGN TABLE' };

/** With no columns, they are asked of the source. */
export async function createForeignTable(
  statement: CreateForeignTableStmt,
  context: StatementContext,
): Promise<StatementResult> {
  const { env } = context;
  const { relation, tableElts: elements = [], inhRelations, if_not_exists: optional } = statement.base!;
  const named = relationName(relation!);
  const { name } = named;
  if (inhRelations) throw unsupported('a foreign table as a partition or heir');
  const freePlace = (): SetDidget | undefined => {
    const schema = new NameResolver(env).creationSchema(named);
    requirePrivilege(env.catalog, env.user.id, schema, 'CREATE');
    const other = env.catalog.find(schema.id, name, 'table', 'view', 'sequence', 'index', 'type');
    if (!other) return schema;
    if (other.type === 'type') throw new PgError('duplicate_object', `type "${name}" already exists`);
    const message = `relation "${name}" already exists`;
    if (!optional) throw new PgError('duplicate_table', message);
    env.notice({ severity: 'NOTICE', condition: 'duplicate_table', message: `${message}, skipping` });
    return undefined;
  };
  if (!freePlace()) return DONE;
  const server = requireServer(env, statement.servername);
  requirePrivilege(env.catalog, env.user.id, server, 'USAGE');
  const options = await viewOptions(server.subtype, {}, statement.options);
  const described =
    elements.length === 0 &&
    (await SourceSet.during(context, async (sources) => {
      const connection = await sources.connection(server, env.user.id);
      return connection.describe(sourceTarget(name, options, connection));
    }));

  await context.beginWrite(DONE.tag);
  const [schema, draft] = [freePlace(), new Draft(env)];
  if (!schema) return DONE;
  const description = { name, connector: requireServer(env, server.name).id, options };
  if (described) {
    refuseRepeats(described);
    draftConnectorView(draft, schema, description, inferColumns(name, described, {}, env));
  } else {
    const columns = elements.map((element, index) => declaredColumn(nodeAs(element, 'ColumnDef'), index + 1, env));
    refuseRepeats(columns);
    draftView(draft, schema, description, columns);
  }
  await draft.publish();
  return DONE;
}

function declaredColumn(column: ColumnDef | undefined, number: number, env: Environment): ColumnDefinition {
  if (!column) throw unsupported('a table constraint or LIKE in a foreign table');
  const rules = nodesAs(column.constraints, 'Constraint');
  const other = rules.find(({ contype }) => contype !== 'CONSTR_NULL' && contype !== 'CONSTR_NOTNULL');
  if (other)
    throw unsupported('a default or a constraint other than NOT NULL on a foreign table', { location: other.location });
  const name = column.colname!;
  const type = flatType(declaredType(column.typeName!, column.collClause, env));
  if (type.category === 'P' || type.kind === 'unknown') {
    throw new PgError('invalid_table_definition', `column "${name}" has pseudo-type ${type.displayName}`);
  }
  const options = column.fdwoptions && applyOptions({}, column.fdwoptions, COLUMN_OPTIONS);
  const notNull = rules.some(({ contype }) => contype === 'CONSTR_NOTNULL');
  return { number, name, type: typeReference(type), notNull, options };
}

function refuseRepeats(columns: readonly { readonly name: string }[]): void {
  const repeated = columns.find(({ name }, index) => columns.findIndex((other) => other.name === name) < index);
  if (repeated) throw new PgError('duplicate_column', `column "${repeated.name}" specified more than once`);
}
