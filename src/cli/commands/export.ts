import { Option, type Command } from 'commander';
import { EXPORT_FORMATS, type ExportFormat } from '../../formats/write/result-format.js';
import { counted, say } from '../report.js';
import { connectedAsLibrary, withConnectionFlags, type ConnectionFlags } from '../connected.js';

export interface ExportFlags extends ConnectionFlags {
  readonly output?: string;
  readonly format?: ExportFormat;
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
    await runExport(source, flags.output ?? file ?? '-', flags);
  });
}

async function runExport(source: string, path: string, flags: ExportFlags): Promise<void> {
  const { exportFormatOf, exportRows } = await import('../../library/transfer/export-rows.js');
  const target = path === '-' ? process.stdout : path;
  const format = exportFormatOf(target, flags);
  if (path === '-' && process.stdout.isTTY && (format === 'parquet' || format === 'xlsx'))
    throw new Error(`name a file for the ${format} data`);
  try {
    const count = await connectedAsLibrary({ ...flags, mustExist: true }, (connection, signal) =>
      exportRows(connection, source, target, { format, raw: flags.raw, signal }).finally(() => connection.close()),
    );
    if (path !== '-') say(`${path}: ${counted(count, 'row')}`);
  } catch (error) {
    // The reader has seen enough, as `head` does.
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
  }
}
