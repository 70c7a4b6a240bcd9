import { contentsOf } from '../../catalog/contents.js';
import type { DidgetsRelation } from '../../catalog/didgets-schema/didgets-relation.js';
import { fromRecords } from '../../catalog/row-source.js';
import { isTable } from '../../didgets/catalog.js';
import { T } from '../../types/builtin-types.js';
import { remoteTableSql } from './remote-names.js';

/** The tables of this database whose rows are on a foreign server, with their names there. */
export const CLUSTER_TABLES: DidgetsRelation = {
  number: 50,
  name: 'cluster_tables',
  columns: [
    { name: 'schema', type: T.text },
    { name: 'name', type: T.text },
    { name: 'server', type: T.text },
    { name: 'kind', type: T.text },
    { name: 'distributed_by', type: T.text },
    { name: 'columnar', type: T.bool },
    { name: 'remote_name', type: T.text },
  ],
  source: fromRecords((env) =>
    contentsOf(env)
      .relations.filter(isTable)
      .flatMap(({ name, schema, columns, record: { storedOn } }) => {
        if (!storedOn) return [];
        const shardColumn = columns.find(({ number }) => number === storedOn.distributedBy);
        const spread = shardColumn ? 'distributed' : 'reference';
        return {
          schema: schema.name,
          name,
          server: env.catalog.get(storedOn.server)?.name,
          kind: storedOn.isCluster ? spread : 'plain',
          distributed_by: shardColumn?.name,
          columnar: storedOn.isCluster && storedOn.columnar === true,
          remote_name: remoteTableSql(storedOn),
        };
      }),
  ),
};
