import type { CellBatch } from './cells.js';
import type { DataFile } from './data-file.js';
import type { Destination, TablePlan } from './import-plan.js';
import { inTransaction, type LoadLink } from './load-link.js';
import { isAboutData, RowRefused } from './load-rows.js';
import { loadTable, type Counts, type LoadOptions } from './load-tables.js';
import type { Notify } from './messages.js';

/** A smaller file is read twice in no time. */
const SMALLEST_BYTES = 1 << 20;

class Misjudged extends Error {}

/** Everything in a plan that depends on the file's values. */
function decisions({ createSql, files: [{ columns }] }: TablePlan): string {
  const converters = columns.map(({ position, quotesNulls, converter }) => [position, quotesNulls, converter]);
  return JSON.stringify([createSql, converters]);
}

/**
 * Loads a large CSV file while it is being surveyed, by the plan that its start suggests. Each batch is surveyed
 * before it is sent. When one would change the plan, or a row is bad, nothing is kept and the result is undefined.
 */
export async function loadInOnePass(
  link: LoadLink,
  destination: Destination,
  file: DataFile,
  options: LoadOptions,
  notify: Notify,
): Promise<{ plan: TablePlan; counts: Counts } | undefined> {
  if (link.inStatement || file.size < SMALLEST_BYTES || !/^(csv|tsv|)$/.test(file.format ?? '')) return undefined;
  const notices: string[] = [];
  const hold: Notify = (notice) => void notices.push(notice);
  try {
    let surveyed = await destination.survey(file, hold, true);
    const replan = (say: Notify = () => {}): TablePlan => destination.plan([surveyed], say);
    const early = replan();
    const { rows, survey } = surveyed;
    destination.rules.checkNames(survey.columns.map(({ name }) => name));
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
    const counts = await inTransaction(link, () => loadTable(link, watched, { ...options, onReject: undefined }));
    const plan = replan(hold);
    notices.forEach((notice) => notify(notice));
    return { plan, counts };
  } catch (error) {
    if (error instanceof Misjudged || error instanceof RowRefused || isAboutData(error)) return undefined;
    throw error;
  }
}
