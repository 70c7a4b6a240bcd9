import { afterAll, beforeAll } from 'vitest';
import { importFiles, type ImportOptions } from '../../src/formats/index.js';
import { Pod } from '../../src/didgets/pod.js';
import { sessionLink } from '../../src/session/load-links.js';
import type { Session } from '../../src/session/session.js';
import { startSessions } from '../../src/server/features.js';
import type { Sessions } from '../../src/session/sessions.js';
import { DEFAULT_FORMAT } from '../../src/types/format-context.js';
import { formatText, parseText } from '../../src/types/text-form.js';
import { formatType } from '../../src/types/typmod.js';

export const file = (name: string, data: string | Buffer) => ({ name, bytes: Buffer.from(data) });

/** What a file would load: each column's name and type, then each row as Postgres prints it. */
export async function read(name: string, data: string | Buffer, options: ImportOptions = {}) {
  const [{ columns, sample, notices, rejected }] = await importFiles(undefined, [file(name, data)], options);
  const printed = (text: string | null, at: number) =>
    text === null
      ? 'NULL'
      : formatText(columns[at].type, parseText(columns[at].type, text, DEFAULT_FORMAT), DEFAULT_FORMAT);
  const header = columns.map((column) => `${column.name} ${formatType(column.type)}`).join(' | ');
  return {
    table: [header, ...sample.map((row) => row.map(printed).join(' | '))],
    notices: notices.join('\n'),
    rejected,
  };
}

/** A memory pod for the tests of one file. */
export function usePod() {
  let pod: Pod, sessions: Sessions, session: Session;
  beforeAll(async () => {
    pod = await Pod.open(':memory:', { password: 'secret' });
    sessions = await startSessions(pod, { services: false });
    session = await sessions.open({ user: 'postgres', database: 'postgres' });
  });
  afterAll(async () => {
    await sessions.close();
    await pod.close();
  });
  return {
    session: () => session,
    load: (files: ReturnType<typeof file>[], options?: ImportOptions) =>
      importFiles(sessionLink(session), files, options),
    async rows(sql: string) {
      const { columns, rows } = await session.query(sql);
      return rows.map((row) =>
        row
          .map((value, at) => (value === null ? 'NULL' : formatText(columns[at].type, value, DEFAULT_FORMAT)))
          .join(' | '),
      );
    },
  };
}
