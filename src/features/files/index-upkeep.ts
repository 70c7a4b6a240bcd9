import type { Catalog } from '../../didgets/catalog.js';
import { STORE_ID } from '../../didgets/file-store/layout.js';
import { fileTexts, rowTexts } from '../../didgets/file-store/words/documents.js';
import { addPostings, indexTable } from '../../didgets/file-store/words/word-index.js';
import { esql } from '../../engine/engine-sql.js';
import type { SessionHost, StatementContext } from '../../executor/statement.js';
import type { Service } from '../../session/feature.js';
import { startSchedule, type Job } from '../../session/schedule.js';
import type { Sessions } from '../../session/sessions.js';
import { T } from '../../types/builtin-types.js';
import { coveredColumn, coveredFiles, uncommittedTexts, unreadStreams, type FileIndex } from './index-coverage.js';
import { fileStoreReader, fileStoreWriter } from './open-store.js';

/** How often indexes over files catch up with files that were added or replaced. */
const CATCH_UP_MS = 3000;
/** The work of one transaction in the background, which keeps other writers waiting. */
const BACKGROUND = { files: 5000, bytes: 16 * 2 ** 20 };

/** Reads the files that an index has not read and forgets those that it no longer covers. Gives the words added. */
export async function catchUp(index: FileIndex, context: StatementContext, limited = false): Promise<number> {
  const store = await fileStoreWriter(context);
  const { catalog, transaction, signal } = context.env;
  const [postings, streams] = [indexTable(catalog, index, 'postings'), indexTable(catalog, index, 'streams')];
  const files = await coveredFiles(index, context);
  const gone = await store.stage(esql`SELECT stream FROM ${store.rows(streams)} EXCEPT SELECT stream FROM ${files}`, {
    stream: T.int8,
  });
  if (gone.rowCount > 0) {
    await store.delete(postings, esql`document IN (SELECT stream FROM ${gone.sql})`);
    await store.delete(streams, esql`stream IN (SELECT stream FROM ${gone.sql})`);
  }
  const share = ` QUALIFY sum(size) OVER (ORDER BY stream) - size < ${BACKGROUND.bytes} ORDER BY stream LIMIT ${BACKGROUND.files}`;
  const unread = await store.stage(esql`${unreadStreams(store, index, files)}${limited ? share : ''}`, {
    stream: T.int8,
    size: T.int8,
  });
  await store.insert(streams, esql`SELECT stream FROM ${unread.sql}`);
  return addPostings(store, index, fileTexts(store, transaction, esql`SELECT * FROM ${unread.sql}`), signal);
}

/** Makes each index over a column follow this transaction's changes, or go with its column. */
export async function maintainColumnIndexes(context: StatementContext): Promise<void> {
  const { env } = context;
  const { transaction } = env;
  for (const index of env.catalog.all('words')) {
    if (index.subtype !== 'column') continue;
    const covered = coveredColumn(index, context);
    if (!covered) {
      await transaction.remove(index.id);
      continue;
    }
    const changed = await uncommittedTexts(index, covered, context);
    if (!changed) continue;
    const store = await fileStoreWriter(context);
    if (changed.stale) await store.delete(indexTable(env.catalog, index, 'postings'), changed.stale);
    await addPostings(store, index, rowTexts(transaction, changed.texts), env.signal);
  }
}

async function isBehind(index: FileIndex, context: StatementContext): Promise<boolean> {
  const store = fileStoreReader(context);
  const files = await coveredFiles(index, context);
  const read = store.rows(indexTable(store.catalog, index, 'streams'));
  const sql = esql`SELECT true FROM ${files} f FULL JOIN ${read} r ON f.stream = r.stream WHERE f.stream IS NULL OR r.stream IS NULL LIMIT 1`;
  return (await context.env.transaction.rows(sql, [T.bool])).length > 0;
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
          if (!context.env.catalog.get(index.id) || !(await isBehind(index, context))) return false;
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
