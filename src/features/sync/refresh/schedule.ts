import type { Catalog, Table } from '../../../didgets/catalog.js';
import type { Service } from '../../../session/feature.js';
import { startSchedule, type Job } from '../../../session/schedule.js';
import type { Sessions } from '../../../session/sessions.js';
import { lastPull } from './markers.js';
import { period } from './options.js';
import { refreshTables } from './refresh.js';

export function scheduleRefreshes(sessions: Sessions): Service {
  return startSchedule(sessions, refreshJobs);
}

function refreshJobs(catalog: Catalog): Job[] {
  return catalog.all('table').flatMap((table): Job[] => {
    const everyMs = table.pulledFrom && period(table, 'refresh_every');
    if (!everyMs) return [];
    const run: Job['run'] = (session) =>
      session.perform(`refresh of ${table.name}`, async (context) => {
        const current = context.env.catalog.relation(table.id) as Table | undefined;
        if (current) await refreshTables([current], context);
      });
    const database = catalog.require(table.parent, 'set').parent;
    return [
      {
        key: `refresh ${table.id}`,
        everyMs,
        lastRun: lastPull(catalog, table)?.finished,
        role: table.owner,
        database,
        run,
      },
    ];
  });
}
