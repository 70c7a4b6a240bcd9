import type { RowSources } from '../row-source.js';

export function pgCatalogSources(): RowSources {
  return {};
}
