import { Option } from 'commander';
import { csvFormat } from '../formats/write/csv.js';
import { jsonFormat } from '../formats/write/json.js';

export const FORMATS = {
  // The tables of character widths are slow to load, and most commands need none.
  table: async () => (await import('./table-format.js')).tableFormat(),
  csv: csvFormat,
  json: () => jsonFormat(),
};

export function formatFlag(): Option {
  return new Option('--format <format>', 'how to print rows').choices(Object.keys(FORMATS)).default('table');
}
