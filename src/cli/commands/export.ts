import { Option, type Command } from 'commander';
import { withConnectionFlags, type ConnectionFlags } from '../connected.js';

export const EXPORT_FORMATS = ['csv', 'tsv', 'json', 'jsonl', 'parquet'] as const;

export interface ExportFlags extends ConnectionFlags {
  readonly output?: string;
  readonly format?: (typeof EXPORT_FORMATS)[number];
  readonly raw?: boolean;
}

export function addExport(program: Command): void {
  const command = program
    .command('export')
    .description('write a table or a query to a file')
    .argument('<source>', 'a table or view, or a query')
    .argument('[file]', 'the file to write (default: standard output)')
    .option('-o, --output <file>', 'the same as the file argument')
    .addOption(new Option('--format <format>', "(default: the file's extension, or csv)").choices(EXPORT_FORMATS))
    .option('--raw', 'in CSV, leave text that a spreadsheet would run as a formula as it is');
  withConnectionFlags(command).action(async (source: string, file: string | undefined, flags: ExportFlags) => {
    const { exportRows } = await import('../export-rows.js');
    await exportRows(source, { output: file, ...flags });
  });
}
