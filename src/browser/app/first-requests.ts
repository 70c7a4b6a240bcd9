/**
 * Importing this asks the server for the login and the catalog. main.tsx does so before all else, so that the server
 * answers while the browser evaluates the grid, the editor and the charts.
 */

import { hasToken, resumeLogin } from './api.js';
import { loadCatalog, type Catalog } from './catalog.js';

void resumeLogin();
let early = hasToken() ? loadCatalog().catch(() => undefined) : undefined;

/** The first call takes the answer that is on its way. */
export async function nextCatalog(signal: AbortSignal): Promise<Catalog> {
  const started = early;
  early = undefined;
  return (await started) ?? loadCatalog(signal);
}
