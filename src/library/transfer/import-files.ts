import type { FileSource, ImportedTable, ImportOptions, LoadLink } from '../../formats/index.js';
import type { Runner } from '../backend.js';

/** A path may be a folder, a zip archive or a pattern. */
export type ImportSource = string | FileSource;

/** Within a transaction, the import's own is a savepoint. */
const AS_SAVEPOINT: Readonly<Record<string, string | undefined>> = {
  BEGIN: 'SAVEPOINT didgets_import',
  COMMIT: 'RELEASE didgets_import',
  ROLLBACK: 'ROLLBACK TO didgets_import; RELEASE didgets_import',
};

/** With no runner, it can only make a dry run of new tables. */
export async function importFiles(
  runner: Runner | undefined,
  sources: readonly ImportSource[],
  options: ImportOptions,
  { nested = false } = {},
): Promise<ImportedTable[]> {
  const formats = await import('../../formats/index.js');
  const link: LoadLink | undefined = runner && {
    query: async (sql, parameters) => (await runner.query((nested && AS_SAVEPOINT[sql]) || sql, parameters)).texts(),
    copy: (sql, data) => runner.copy(sql, data),
  };
  const files = sources.map((source) => (typeof source === 'string' ? { name: source, path: source } : source));
  return formats.importFiles(link, files, options);
}
