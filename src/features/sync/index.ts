/**
 * Copies of tables in other databases. `import` makes a server, its foreign tables and a copy of each.
 * `refresh` brings a copy up to date, on request or on a schedule.
 */

import { SourcePools } from '../../connectors/pool.js';
import { addMarker } from '../../didgets/markers.js';
import { foreignSources } from '../../planner/rewrite/pushdown/foreign-sources.js';
import type { Feature, Service } from '../../session/feature.js';
import type { Sessions } from '../../session/sessions.js';
import { importRoutine } from './import/import.js';
import { IMPORTS } from './imports-relation.js';
import { pullMarker } from './refresh/markers.js';
import { checkRefreshOptions, REFRESH_OPTIONS } from './refresh/options.js';
import { isPlainCopy, originOf } from './refresh/pulled-table.js';
import { refreshRoutine } from './refresh/refresh.js';
import { scheduleRefreshes } from './refresh/schedule.js';
import { scheduleRoutine } from './refresh/schema-schedule.js';
import { sourceTablesRoutine } from './source-tables.js';

export const syncFeature: Feature = {
  title: 'Connectors',
  routines: [importRoutine, refreshRoutine, scheduleRoutine, sourceTablesRoutine],
  relations: [IMPORTS],
  hooks: {
    tableOptions: { names: REFRESH_OPTIONS, check: checkRefreshOptions },
    tableFromQuery: {
      origin: (query, selectsAll, env) =>
        foreignSources(query).length > 0 ? originOf(query, env, selectsAll && isPlainCopy(query)) : undefined,
      async filled({ record }, started, rows, env) {
        if (record.pulledFrom) await addMarker(env.transaction, pullMarker(record, 'import', started, { rows }));
      },
    },
  },
  start,
};

function start(sessions: Sessions): Service {
  const [pools, schedule] = [SourcePools.of(sessions.pod), scheduleRefreshes(sessions)];
  pools.start();
  return {
    async stop() {
      await schedule.stop();
      await pools.stop();
    },
  };
}
