import { Option } from 'commander';
import { csvFormat } from '../connectors/files/write/csv.js';
import { jsonFormat } from '../connectors/files/write/json.js';
import { tableFormat } from './table-format.js';

export const FORMATS = { table: tableFormat, csv: csvFormat, json: () => jsonFormat() };

export function formatFlag(): Option {
  return new Option('--format <format>', 'how to print rows').choices(Object.keys(FORMATS)).default('table');
}
