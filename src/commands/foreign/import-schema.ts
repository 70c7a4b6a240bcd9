import type { ImportForeignSchemaStmt } from '@pgsql/types';
import { NameResolver } from '../../catalog/name-resolver.js';
import { connectorFlag } from '../../connectors/connector-flag.js';
import { requirePrivilege } from '../../didgets/privileges.js';
import type { SetDidget } from '../../didgets/records.js';
import type { StatementContext, StatementResult } from '../../executor/statement.js';
import { nodesAs } from '../../planner/parse/syntax.js';
import { SourceSet } from '../../planner/rewrite/pushdown/source-set.js';
import { foldName, localNames } from '../../types/local-names.js';
import { PgError } from '../../types/pg-error.js';
import { draftConnectorView } from './define-foreign-table.js';
import { Draft } from './draft.js';
import { inferColumns } from './infer-columns.js';
import { applyOptions } from './options.js';
import { requireServer } from './servers.js';

export async function importSchema(
  statement: ImportForeignSchemaStmt,
  context: StatementContext,
): Promise<StatementResult> {
  const { env } = context;
  const { remote_schema: remoteSchema = '', local_schema: localSchema, list_type: listType } = statement;
  const options = applyOptions({}, statement.options, ['keep_case', 'tinyint_as_boolean']);
  const naming = {
    keepCase: connectorFlag(options, 'keep_case'),
    tinyintAsBoolean: connectorFlag(options, 'tinyint_as_boolean'),
  };
  const target = (): SetDidget => {
    const schema = new NameResolver(env).creationSchema({ schema: localSchema, name: remoteSchema });
    requirePrivilege(env.catalog, env.user.id, schema, 'CREATE');
    return schema;
  };
  const server = requireServer(env, statement.server_name);
  requirePrivilege(env.catalog, env.user.id, server, 'USAGE');
  target();
  const { all, foldsNames } = await SourceSet.during(context, async (sources) => {
    const connection = await sources.connection(server, env.user.id);
    return { all: await connection.listTables(remoteSchema), foldsNames: connection.foldsNames };
  });

  await context.beginWrite('IMPORT FOREIGN SCHEMA');
  const [draft, schema, connector] = [new Draft(env), target(), requireServer(env, server.name).id];
  const listed = nodesAs(statement.table_list, 'RangeVar').map(({ relname }) =>
    foldsNames ? relname!.toLowerCase() : relname,
  );
  const names = localNames(
    all.map(({ name }) => name),
    naming.keepCase ?? false,
  );
  for (const [index, table] of all.entries()) {
    const name = names[index];
    const unique = all.filter((other) => foldName(other.name) === foldName(table.name)).length === 1;
    const isListed = listed.includes(table.name) || (unique && listed.includes(foldName(table.name)));
    if (listType === 'FDW_IMPORT_SCHEMA_LIMIT_TO' ? !isListed : isListed || table.partition) continue;
    if (table.columns.length === 0 && table.unreadable) {
      env.notice({ severity: 'WARNING', message: `"${table.name}" is left out: it ${table.unreadable}` });
      continue;
    }
    if (draft.catalog.find(schema.id, name, 'table', 'view', 'sequence', 'index', 'type')) {
      throw new PgError('duplicate_table', `relation "${name}" already exists`);
    }
    const description = {
      name,
      connector,
      options: { schema_name: remoteSchema, table_name: table.name },
      comment: table.comment,
    };
    draftConnectorView(draft, schema, description, inferColumns(name, table.columns, naming, env));
  }
  await draft.publish();
  return { tag: 'IMPORT FOREIGN SCHEMA' };
}
