import { once } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import { PgError } from '../../types/pg-error.js';
import type { DataFile } from '../data-file.js';
import type { LoadLink } from '../load-link.js';
import { runImport, type ImportedTable, type ImportOptions } from '../run-import.js';
import type { Abilities, Answer, Request } from './messages.js';

/** Runs in a worker thread. `options` has no functions: the main thread calls those for it. */
export async function importThrough(
  port: MessagePort,
  abilities: Abilities,
  files: readonly DataFile[],
  options: ImportOptions,
): Promise<ImportedTable[]> {
  const tell = (request: Request): void => port.postMessage(request);
  const ask = async (request: Request): Promise<Answer> => {
    tell(request);
    const [answer] = (await once(port, 'message')) as [Answer];
    const { refusal } = answer;
    if (refusal) throw new PgError({ code: refusal.code }, refusal.message, refusal.fields);
    return answer;
  };
  const link: LoadLink = {
    inStatement: abilities.link?.inStatement,
    query: async (sql, parameters) => (await ask({ kind: 'query', sql, parameters })).rows!,
    async copy(sql, data) {
      // The next chunk is made while the pod takes this one.
      let sent = ask({ kind: 'copy', sql });
      try {
        for await (const bytes of data) {
          await sent;
          sent = ask({ kind: 'data', bytes });
          sent.catch(() => undefined);
        }
        await sent;
      } catch (error) {
        await sent.catch(() => undefined);
        await ask({ kind: 'endCopy', failed: true });
        throw error;
      }
      await ask({ kind: 'endCopy', failed: false });
    },
  };
  try {
    return await runImport(abilities.link && link, files, {
      ...options,
      onNotice: (message) => tell({ kind: 'notice', message }),
      onProgress: (table, rows, total) => tell({ kind: 'progress', table, rows, total }),
      onReject: abilities.takesRejects ? (row) => tell({ kind: 'reject', row }) : undefined,
    });
  } finally {
    // Once this is answered, the main thread has heard every notice.
    await ask({ kind: 'finish' });
  }
}
