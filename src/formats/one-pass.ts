import type { CellBatch } from './cells.js';
import { binaryFormatOf, type DataFile } from './data-file.js';
import type { Destination, TablePlan } from './destination.js';
import { FileSurveyor } from './file-surveyor.js';
import { inTransaction, type LoadLink } from './load-link.js';
import { isAboutData, RowRefused } from './load-rows.js';
import { loadTable, type Counts } from './load-tables.js';
import type { Notify } from './messages.js';
import type { ImportOptions } from './run-import.js';

/** A smaller file is read twice in no time. */
const SMALLEST_BYTES = 1 << 20;

class Misjudged extends Error {}

/** Everything in a plan that depends on the file's values. */
function decisions({ createSql, alterations, files: [{ columns }] }: TablePlan): string {
  const converters = columns.map((one) => [one.position, one.quotesNulls, one.readsMissing, one.converter]);
  return JSON.stringify([createSql, alterations, converters]);
}

/**
 * Loads a large CSV file while it is being surveyed, by the plan that its start suggests. Each batch is surveyed
 * before it is sent. When one would change the plan, or a row is bad, nothing is kept and the result is undefined.
 */
export async function loadInOnePass(
  link: LoadLink,
  destination: Destination,
  surveyor: FileSurveyor,
  file: DataFile,
  options: ImportOptions,
  notify: Notify,
): Promise<{ plan: TablePlan; counts: Counts } | undefined> {
  if (
    link.inStatement ||
    file.size < SMALLEST_BYTES ||
    binaryFormatOf(file) ||
    /\.(geo|nd)?jsonl?(\.gz)?$/i.test(file.name)
  )
    return undefined;
  if (file.partitions?.length || options.fileColumn !== undefined) return undefined;
  const notices: string[] = [];
  const hold: Notify = (notice) => void notices.push(notice);
  try {
    let surveyed = await surveyor.survey(file, destination.rules, hold, true);
    await destination.inspect(link, [surveyed]);
    const replan = (say: Notify = () => {}): TablePlan => destination.plan([surveyed], say);
    const early = replan();
    const { rows, survey } = surveyed;
    if (!options.allowsUnknownColumns) destination.rules.checkNames(survey.columns.map(({ name }) => name));
    async function* batches(): AsyncGenerator<CellBatch> {
      const decided = decisions(early);
      for await (const batch of rows.batches()) {
        if (survey.extend) surveyed = { ...surveyed, survey: survey.extend(batch) };
        if (decisions(replan()) !== decided) throw new Misjudged();
        yield batch;
      }
      if (survey.extend) surveyed = { ...surveyed, survey: survey.extend() };
    }
    const watched = { ...early, files: [{ ...early.files[0], rows: { batches } }] };
    const counts = await inTransaction(link, () =>
      loadTable(link, { plan: watched, notify: hold }, { ...options, onReject: undefined }),
    );
    const plan = replan(hold);
    notices.forEach((notice) => notify(notice));
    return { plan, counts };
  } catch (error) {
    if (error instanceof Misjudged || error instanceof RowRefused || isAboutData(error)) return undefined;
    throw error;
  }
}
