import { isTable } from '../../didgets/catalog.js';
import { contentsOf, databasesOf, schemaName } from '../contents.js';
import { rowCounts } from '../row-counts.js';
import { fromRecords, live, type RowSource, type RowSources } from '../row-source.js';

/** We count no scans, writes or block reads, so those columns are NULL. */
const TABLES: RowSource = {
  ...fromRecords(async (env, wanted) => {
    const counts = wanted.has('n_live_tup') ? await rowCounts(env) : undefined;
    return contentsOf(env)
      .relations.filter(isTable)
      .map(({ id, schema, name }) => ({
        relid: id,
        schemaname: schema.name,
        relname: name,
        n_live_tup: counts?.get(id),
        n_dead_tup: 0,
      }));
  }),
  liveColumns: ['n_live_tup'],
};

const INDEXES = fromRecords((env) =>
  contentsOf(env).indexes.map((index) => ({
    relid: index.table,
    indexrelid: index.id,
    schemaname: schemaName(env.catalog, index),
    relname: env.catalog.require(index.table, 'table').name,
    indexrelname: index.name,
  })),
);

const SEQUENCES = fromRecords((env) =>
  contentsOf(env).sequences.map((sequence) => ({
    relid: sequence.id,
    schemaname: schemaName(env.catalog, sequence),
    relname: sequence.name,
  })),
);

export const STATISTICS_SOURCES: RowSources = {
  pg_stat_all_tables: TABLES,
  pg_stat_user_tables: TABLES,
  pg_statio_all_tables: TABLES,
  pg_statio_user_tables: TABLES,
  pg_stat_all_indexes: INDEXES,
  pg_stat_user_indexes: INDEXES,
  pg_statio_all_indexes: INDEXES,
  pg_statio_user_indexes: INDEXES,
  pg_statio_all_sequences: SEQUENCES,
  pg_statio_user_sequences: SEQUENCES,
  pg_stat_database: live(({ catalog, server }) =>
    databasesOf(catalog).map(({ id, name }) => ({
      datid: id,
      datname: name,
      numbackends: server.activity().filter(({ database }) => database === id).length,
    })),
  ),
};
