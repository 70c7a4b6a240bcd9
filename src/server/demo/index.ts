/** The generated tables and files of `didgets serve --demo`. */

import type { Session } from '../../session/session.js';
import type { Sessions } from '../../session/sessions.js';
import { DASHBOARD_FITS, dashboardSql } from './dashboard.js';
import { movies } from './movies.js';
import { customers, friends } from './people.js';

/** Enough for every table to show what it is there for. */
const FEWEST_ROWS = 50;

/** Adds the demo's tables, which are the same on every run. A part is left out when one of its names is taken. */
export async function loadDemo(session: Session, { scale = 1 }: { readonly scale?: number } = {}): Promise<void> {
  const size = (rows: number): number => Math.max(FEWEST_ROWS, Math.round(rows * scale));
  for (const part of [friends, customers, movies]) {
    const taken = part.relations.map((name) => `to_regclass('public.${name}') IS NOT NULL`).join(' OR ');
    const { rows } = await session.query(`SELECT ${taken}`);
    if (!rows[0][0]) await session.query(part.sql(size));
  }
}

/** Loads the demo and its dashboard into the database `postgres`, as its owner. */
export async function addDemo(sessions: Sessions, options: Parameters<typeof loadDemo>[1] = {}): Promise<void> {
  // On a slow machine its statements would be logged above the lines that tell how to connect.
  const settings = { log_min_duration_statement: '-1' };
  const session = await sessions.open({ user: 'postgres', database: 'postgres', background: true, settings });
  try {
    await loadDemo(session, options);
    if ((await session.query(DASHBOARD_FITS)).rows[0][0]) await session.query(dashboardSql());
  } finally {
    await session.close();
  }
}
