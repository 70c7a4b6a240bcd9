import { quoteIdentifier } from '../../types/identifiers.js';
import { localNames } from '../../types/local-names.js';
import { PgError } from '../../types/pg-error.js';
import type { DataFile } from '../data-file.js';
import type { TableOptions } from '../destination.js';
import { counted, shown, type Notify } from '../messages.js';

/** Gives a file's column names. */
type Headings = (file: DataFile) => Promise<string[]>;

/** The files for each table, by the table's name as SQL. */
export async function groupFiles(
  files: readonly DataFile[],
  options: TableOptions,
  headingsOf: Headings,
  notify: Notify,
): Promise<Map<string, DataFile[]>> {
  const { schema, table, keepCase = false } = options;
  const inSchema = (name: string): string =>
    (schema === undefined ? [name] : [schema, name]).map(quoteIdentifier).join('.');
  if (table !== undefined) return new Map([[inSchema(table), [...files]]]);

  const groups = new Map<string, DataFile[]>();
  for (const [stem, group] of await tablesOf(files, options, headingsOf, notify)) {
    const name = inSchema(localNames([stem.normalize('NFC')], keepCase)[0]);
    const earlier = groups.get(name);
    if (earlier) {
      throw new PgError(
        'duplicate_table',
        `${shown(earlier[0].name)} and ${shown(group[0].name)} would both be ${name}`,
        {
          hint: 'Give --table to load them into one table.',
        },
      );
    }
    groups.set(name, group);
  }
  return groups;
}

async function tablesOf(
  files: readonly DataFile[],
  { separate }: TableOptions,
  headingsOf: Headings,
  notify: Notify,
): Promise<[stem: string, files: DataFile[]][]> {
  const collections = new Map<string | DataFile, DataFile[]>();
  for (const file of files) {
    const key = separate ? file : (file.collection?.name ?? file);
    if (!collections.get(key)?.push(file)) collections.set(key, [file]);
  }
  const tables: [string, DataFile[]][] = [];
  for (const [key, members] of collections) {
    const [{ collection, stem }] = members;
    if (typeof key !== 'string') tables.push([stem, members]);
    else if (members.length === 1 || areParts(members)) tables.push([collection!.stem, members]);
    else if (await haveSameColumns(members, headingsOf)) {
      const count = counted(members.length, 'file');
      notify(`${key}: its ${count} have the same columns, and make one table (--separate makes one of each)`);
      tables.push([collection!.stem, members]);
    } else tables.push(...members.map((file): [string, DataFile[]] => [file.stem, [file]]));
  }
  return tables;
}

/** Whether their paths say that a program has cut one table into these files. */
function areParts(files: readonly DataFile[]): boolean {
  return files.every(({ partitions, stem }) => partitions?.length || /^(part|data)[-_.]\d/.test(stem));
}

/** Files of a series, such as `sales-01` and `sales-02`, may each lack a few of the columns. */
async function haveSameColumns([first, ...others]: readonly DataFile[], headingsOf: Headings): Promise<boolean> {
  const series = ({ stem }: DataFile): string => stem.replace(/\d+/g, '0');
  const wanted = new Set(await headingsOf(first));
  for (const file of others) {
    const own = await headingsOf(file);
    const shared = own.filter((name) => wanted.has(name)).length;
    const most = Math.max(own.length, wanted.size);
    if (series(file) === series(first) ? shared * 2 <= most : shared < most) return false;
  }
  return true;
}
