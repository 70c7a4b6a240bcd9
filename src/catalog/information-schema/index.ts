import type { RowSources } from '../row-source.js';

export function informationSchemaSources(): RowSources {
  return {};
}
