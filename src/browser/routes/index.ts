import type { Route } from '../route.js';
import { cancel, listen, query, release, rows, run } from './sql.js';

/** Each is `POST /api/NAME`, and needs a login. */
export const ROUTES: ReadonlyMap<string, Route> = new Map(
  Object.entries<Route>({ query, run, rows, release, cancel, listen, leave: ({ workspace }) => workspace.close() }),
);
