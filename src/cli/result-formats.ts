import { Option } from 'commander';
import { csvFormat } from '../connectors/files/write/csv.js';
import { jsonFormat } from '../connectors/files/write/json.js';

export const FORMATS = {
  // The tables of character widths are slow to load, and most commands need none.
  table: async () => (await import('./table-format.js')).tableFormat(),
  csv: csvFormat,
  json: () => jsonFormat(),
};

export function formatFlag(): Option {
  return new Option('--format <format>', 'how to print rows').choices(Object.keys(FORMATS)).default('table');
}
