import type { Catalog } from '../../didgets/catalog.js';
import { STORE_ID } from '../../didgets/file-store/layout.js';
import { coveredColumn, uncommittedTexts, updateColumnIndex } from '../../didgets/file-store/words/column-index.js';
import { isBehind, updateFileIndex, type FileIndex } from '../../didgets/file-store/words/file-index.js';
import type { SessionHost, StatementContext } from '../../executor/statement.js';
import type { Service } from '../../session/feature.js';
import { startSchedule, type Job } from '../../session/schedule.js';
import type { Sessions } from '../../session/sessions.js';
import { coveredIds, textReader } from './index-coverage.js';
import { fileStoreReader, fileStoreWriter } from './open-store.js';

/** How often indexes over files catch up with files that were added or replaced. */
const CATCH_UP_MS = 3000;

/** Reads the files that an index has not read and forgets those that it no longer covers. Gives the words added. */
export async function catchUp(index: FileIndex, context: StatementContext, limited = false): Promise<number> {
  const store = await fileStoreWriter(context);
  return updateFileIndex(store, index, await coveredIds(index, context), textReader(context), limited);
}

/** Makes each index over a column follow this transaction's changes, or go with its column. */
export async function maintainColumnIndexes(context: StatementContext): Promise<void> {
  const { env } = context;
  const { transaction } = env;
  for (const index of env.catalog.all('words')) {
    if (index.subtype !== 'column') continue;
    const covered = coveredColumn(env.catalog, index);
    if (!covered) {
      await transaction.remove(index.id);
      continue;
    }
    const changed = await uncommittedTexts(transaction, context.pod.catalog, index, covered);
    if (changed) await updateColumnIndex(await fileStoreWriter(context), index, changed, env.signal);
  }
}

async function needsCatchingUp(index: FileIndex, context: StatementContext): Promise<boolean> {
  const { catalog, transaction } = context.env;
  if (!catalog.get(index.id)) return false;
  return isBehind(fileStoreReader(context), transaction, index, await coveredIds(index, context));
}

/** A search reads for itself what its index has not, so this only keeps searches quick. */
export function startIndexUpkeep(sessions: Sessions): Service {
  const checked = new Map<number, number>();
  const job = (index: FileIndex): Job => ({
    key: `word index ${index.id}`,
    everyMs: CATCH_UP_MS,
    role: index.owner,
    database: index.database,
    async run(session) {
      const changes = storeCommits(sessions);
      if (checked.get(index.id) === changes) return;
      checked.set(index.id, changes);
      for (let behind = true; behind;) {
        behind = await session.perform('index files', async (context) => {
          if (!(await needsCatchingUp(index, context))) return false;
          await context.beginWrite('refresh_index()');
          if (context.env.catalog.get(index.id)) await catchUp(index, context, true);
          return true;
        });
      }
    },
  });
  const jobs = (catalog: Catalog): Job[] =>
    catalog
      .all('words')
      .flatMap((index) => (index.subtype === 'files' && catalog.get(index.owner) ? [job(index)] : []));
  return startSchedule(sessions, jobs);
}

const commits = new WeakMap<SessionHost, number>();
const storeCommits = (sessions: SessionHost): number => commits.get(sessions) ?? 0;

/** Counts the commits that change files, tags or sets, so that an idle store costs its indexes nothing. */
export function noteStoreChanges(context: StatementContext): void {
  const { env, session } = context;
  if (!env.transaction.changes.tables().some(({ record }) => record.parent === STORE_ID)) return;
  context.afterCommit(() => commits.set(session.sessions, storeCommits(session.sessions) + 1));
}
