import type { Catalog, Table } from '../../../didgets/catalog.js';
import { followsLog } from '../../../didgets/following.js';
import type { SetDidget, TableDidget } from '../../../didgets/records.js';
import type { Service } from '../../../session/feature.js';
import { startSchedule, type Job } from '../../../session/schedule.js';
import type { Sessions } from '../../../session/sessions.js';
import { lastPull } from './markers.js';
import { period, periodOf } from './options.js';
import { refreshTables } from './refresh.js';

export function scheduleRefreshes(sessions: Sessions): Service {
  return startSchedule(sessions, refreshJobs);
}

/** A job for each copy with a schedule of its own, and one for each owner's other copies in a schema that has one. */
function refreshJobs(catalog: Catalog): Job[] {
  const jobs: Job[] = [];
  const together = new Map<string, TableDidget[]>();
  for (const table of catalog.all('table')) {
    if (!table.pulledFrom || followsLog(table)) continue;
    const everyMs = period(table, 'refresh_every');
    const key = `refresh ${table.parent} of ${table.owner}`;
    if (everyMs) jobs.push(job(`refresh ${table.id}`, everyMs, [table], catalog));
    else if (catalog.require(table.parent, 'set').refreshEvery && !together.get(key)?.push(table))
      together.set(key, [table]);
  }
  for (const [key, tables] of together) {
    const schema = catalog.require(tables[0].parent, 'set');
    jobs.push(job(key, periodOf('refresh_every', schema.refreshEvery)!, tables, catalog, schema));
  }
  return jobs;
}

function job(key: string, everyMs: number, tables: readonly TableDidget[], catalog: Catalog, schema?: SetDidget): Job {
  const [{ name, owner, parent }] = tables;
  const run: Job['run'] = (session) =>
    session.perform(`refresh of ${schema?.name ?? name}`, async (context) => {
      const current = tables.flatMap(({ id }) => (context.env.catalog.relation(id) as Table | undefined) ?? []);
      if (current.length > 0) await refreshTables(current, context, { schema: schema?.id });
    });
  const finished = tables
    .flatMap((table) => lastPull(catalog, table)?.finished ?? [])
    .sort((one, other) => one - other);
  return { key, everyMs, lastRun: finished.at(0), role: owner, database: catalog.require(parent, 'set').parent, run };
}
