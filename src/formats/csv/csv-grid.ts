import type { CellBatch } from '../cells.js';
import type { Grid } from '../grid-table.js';
import { isBareName, mostCommon } from '../layout.js';
import { badFile, badOption, shown, type Notify } from '../messages.js';
import type { ReadOptions } from '../options.js';
import { joinAccentsInBytes } from '../text/accents.js';
import type { TextFile } from '../text/text-file.js';
import { removeGuards } from './formula-guard.js';
import { CsvTokenizer, type Dialect } from './tokenizer.js';

/** In the order that wins a tie: commas occur inside the cells of the first two more than the other way round. */
const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE_BYTES = 1 << 18;
const SAMPLE_ROWS = 200;

export async function openCsv(file: TextFile, options: ReadOptions, notify: Notify): Promise<Grid> {
  const head = (await file.head()).subarray(0, SAMPLE_BYTES);
  refuseOtherFormats(head.toString('latin1', 0, 4096));
  const declared = /^"?sep=(.)"?\r?$/im.exec(head.toString('latin1', 0, 9).split('\n')[0])?.[1];
  const delimiter = options.delimiter ?? declared ?? findDelimiter(head, options);
  const dialect = { ...dialectOf(delimiter, options), width: usualWidth(head, dialectOf(delimiter, options)) };
  return {
    delimiter,
    async *batches(): AsyncGenerator<CellBatch> {
      const tokenizer = new CsvTokenizer(dialect);
      let guardedLine: number | undefined;
      const kept = (batch: CellBatch): CellBatch => {
        if (declared && batch.rows[0]?.line === 1) batch.rows.shift();
        const guardedNow = options.verbatim ? undefined : removeGuards(batch);
        guardedLine ??= guardedNow;
        return batch;
      };
      for await (const chunk of file.chunks()) {
        yield kept(tokenizer.read(options.verbatim ? chunk : joinAccentsInBytes(chunk, notify)));
      }
      yield kept(tokenizer.read());
      const { trimmedLine, strayQuoteLine, joinedLine } = tokenizer;
      if (trimmedLine) {
        notify(`spaces around unquoted values were dropped, first on line ${trimmedLine} (--verbatim keeps them)`);
      }
      if (guardedLine) {
        notify(`the ' that guards a formula was taken off, first on line ${guardedLine} (--verbatim keeps it)`);
      }
      if (joinedLine) {
        notify(`a quoted value on line ${joinedLine} may have taken in other rows (--no-quotes reads quotes as text)`);
      }
      if (strayQuoteLine) {
        notify(
          `quotes that do not enclose a whole value were kept as text, first on line ${strayQuoteLine} (--escape names a character that escapes quotes, and --quotes lets them span rows)`,
        );
      }
    },
  };
}

function refuseOtherFormats(start: string): void {
  if (/^\s*<(\?xml|!doctype|html|table)\b/i.test(start)) {
    throw badFile('the file is XML or HTML, not delimited text', 'Save its table as CSV or xlsx.');
  }
  const controls = [...start].filter((character) => character > '\0' && character < '\t').length;
  if (controls > 4 && controls > start.length / 100 && start.includes('\0')) {
    throw badFile('the file is not text, an xlsx workbook or Parquet');
  }
}

function dialectOf(delimiter: string, { escape, verbatim, quotes }: ReadOptions): Dialect {
  const byteOf = (text: string, what: string): number => {
    if (Buffer.byteLength(text) === 1 && !'\r\n'.includes(text)) return text.charCodeAt(0);
    throw badOption(`the ${what} must be one ASCII character, not ${shown(text)}`);
  };
  if (delimiter === '"') throw badOption('the delimiter cannot be a quote');
  return {
    delimiter: byteOf(delimiter, 'delimiter'),
    escape: escape === undefined ? undefined : byteOf(escape, 'escape'),
    verbatim,
    quotes,
  };
}

function usualWidth(head: Buffer, dialect: Dialect): number | undefined {
  const { rows } = new CsvTokenizer(dialect).read(Buffer.concat([head, Buffer.from('\n')]));
  return mostCommon(rows.slice(0, SAMPLE_ROWS).flatMap(({ count }) => (count > 1 ? count : [])));
}

/** The one that gives the most rows the same number of cells. A file with one column gets one that it lacks. */
function findDelimiter(head: Buffer, options: ReadOptions): string {
  const trials = DELIMITERS.map((delimiter) => {
    const tokenizer = new CsvTokenizer(dialectOf(delimiter, options));
    const batch = tokenizer.read(Buffer.concat([head, Buffer.from('\n')]));
    const rows = batch.rows.filter((row) => batch.extent(row) > 0 && row.line >= (options.header || 0));
    const widths = rows.slice(0, SAMPLE_ROWS).map(({ count }) => count);
    const width = mostCommon(widths.filter((count) => count > 1)) ?? 1;
    const top = widths.indexOf(width);
    const matching = width > 1 ? widths.filter((count) => count === width).length : 0;
    // A lone name right above rows such as 1,5 is the header of one column, not a title.
    const lone = top === 1 && widths[0] === 1 && rows[1].line === rows[0].line + 1;
    const underLoneName = lone && (isBareName(batch.text(rows[0].first)) || /^[-\d]/.test(batch.text(rows[1].first)));
    const underSplitName = top === 1 && Object.values(options.split ?? {}).includes(delimiter);
    const underTitle = matching >= 2 && matching * 2 >= widths.length - top && !underLoneName && !underSplitName;
    const splits = widths[0] > 1 || underTitle;
    const score = splits ? matching - (tokenizer.strayQuoteLine ? 0.5 : 0) : 0;
    return { delimiter, score, occurs: width > 1, inFirstRow: widths[0] > 1 };
  });
  const named = options.format === 'tsv' ? trials[0] : undefined;
  if (named && (named.score > 0 || !trials.some(({ inFirstRow }) => inFirstRow))) return named.delimiter;
  const best = trials.reduce((leader, trial) => (trial.score > leader.score ? trial : leader));
  if (best.score > 0) return best.delimiter;
  return [',', '\t', '|', ';'].find((one) => !trials[DELIMITERS.indexOf(one)].occurs) ?? ',';
}
