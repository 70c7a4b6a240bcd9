import { createReadStream } from 'node:fs';
import { basename } from 'node:path';
import { badFile } from './messages.js';
import type { FileFormat } from './options.js';

/** A folder, a zip archive or a pattern that gave several files. */
export interface Collection {
  /** For messages. */
  readonly name: string;
  /** The name of the table when its files are one. */
  readonly stem: string;
}

/** A file on disk that can be read more than once. It is plain data, so a worker thread can be given it. */
export interface DataFile {
  /** For messages. It also suggests the format. */
  readonly name: string;
  /** Suggests the table's name. */
  readonly stem: string;
  readonly path: string;
  readonly size: number;
  /** Its first bytes, one a character. */
  readonly magic: string;
  readonly collection?: Collection;
  /** The `name=value` folders that it lies in. */
  readonly partitions?: readonly (readonly [name: string, value: string | null])[];
  readonly sheet?: string;
}

export const CHUNK_BYTES = 1 << 18;
export const ZIP_MAGIC = 'PK\x03\x04';

const EXTENSIONS: Record<string, FileFormat | undefined> = {
  csv: 'csv',
  tsv: 'tsv',
  tab: 'tsv',
  json: 'json',
  geojson: 'json',
  jsonl: 'jsonl',
  ndjson: 'jsonl',
};
const UNREADABLE: readonly (readonly [magic: string, what: string, hint: string])[] = [
  ['\xd0\xcf\x11\xe0', 'an xls workbook, or one with a password', 'Save it as xlsx with no password, or as CSV.'],
  ['%PDF-', 'a PDF document', 'Export its table as CSV.'],
  ['SQLite format 3', 'a SQLite database', 'Export its tables as CSV.'],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd', 'Unpack it first, or pipe it to standard input.'],
  ['\xfd7zXZ', 'compressed with xz', 'Unpack it first, or pipe it to standard input.'],
  ['BZh91AY', 'compressed with bzip2', 'Unpack it first, or pipe it to standard input.'],
];

/** A name without its folder and extensions. */
export function stemOf(name: string): string {
  return basename(name).replace(/(?<=.)(\.[a-z]\w{0,6})?(\.gz)?$/i, '');
}

/** The format that a file's first bytes show, if they show one. */
export function binaryFormatOf({ magic }: DataFile): 'xlsx' | 'parquet' | undefined {
  if (magic.startsWith(ZIP_MAGIC)) return 'xlsx';
  return magic.startsWith('PAR1') && /[^\t-~]/.test(magic) ? 'parquet' : undefined;
}

/** The format that its first bytes show, or else its name. */
export function formatOf(file: DataFile): FileFormat | undefined {
  const unreadable = UNREADABLE.find(([magic]) => file.magic.startsWith(magic));
  if (unreadable) throw badFile(`the file is ${unreadable[1]}`, unreadable[2]);
  if (/^PARE.*\0/s.test(file.magic))
    throw badFile('the file is encrypted Parquet', 'Write it again without encryption.');
  const extension = /\.(\w+)(\.gz)?$/i.exec(file.name)?.[1].toLowerCase() ?? '';
  return binaryFormatOf(file) ?? (Object.hasOwn(EXTENSIONS, extension) ? EXTENSIONS[extension] : undefined);
}

/** Each chunk is the reader's to keep and to change. */
export function chunksOf({ path }: DataFile): AsyncIterable<Buffer> {
  return createReadStream(path, { highWaterMark: CHUNK_BYTES });
}
