/** The Browser's HTTP routes. */

import type { Route } from '../route.js';
import { distributions } from './distributions.js';
import { exportRows } from './export.js';
import { addFile, getFile } from './files.js';
import { getRejected, inspect, load, sheets, upload } from './import.js';
import { cancel, listen, query, release, rows, run } from './sql.js';

/** Each is `POST /api/NAME`, and needs a login. */
export const ROUTES: ReadonlyMap<string, Route> = new Map(
  Object.entries<Route>({
    query,
    run,
    rows,
    distributions,
    release,
    cancel,
    listen,
    export: exportRows,
    upload,
    sheets,
    inspect,
    load,
    'get-rejected': getRejected,
    'add-file': addFile,
    'get-file': getFile,
    leave: ({ workspace }) => workspace.close(),
  }),
);
