import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, open, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { PgError } from '../types/pg-error.js';
import { badFile } from './messages.js';
import type { FileFormat } from './options.js';

/** `name` is for messages, and suggests the format and the table's name. */
export type FileSource = { readonly name: string } & (
  { readonly path: string } | { readonly bytes: Uint8Array } | { readonly stream: AsyncIterable<Uint8Array> }
);

const CHUNK_BYTES = 1 << 18;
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

/** A file that can be read more than once: a pipe, a stream or gzipped data is first copied to a private folder. */
export class DataFile {
  private folder: string | undefined;
  private magic = '';
  private readonly cleanUps: (() => Promise<void>)[] = [];
  path = '';
  size = 0;

  private constructor(readonly name: string) {}

  static async open(source: FileSource): Promise<DataFile> {
    const file = new DataFile(source.name);
    try {
      await file.settle(source);
      return file;
    } catch (error) {
      await file.close();
      throw readError(error);
    }
  }

  /** The name without its folder and extensions. */
  get stem(): string {
    return basename(this.name).replace(/(?<=.)(\.[a-z]\w{0,6})?(\.gz)?$/i, '');
  }

  /** The format that its first bytes show, or else its name. */
  get format(): FileFormat | undefined {
    if (this.magic.startsWith('PK\x03\x04')) return 'xlsx';
    if (this.magic.startsWith('PAR1') && /[^\t-~]/.test(this.magic)) return 'parquet';
    const unreadable = UNREADABLE.find(([magic]) => this.magic.startsWith(magic));
    if (unreadable) throw badFile(`the file is ${unreadable[1]}`, unreadable[2]);
    const extension = /\.(\w+)(\.gz)?$/i.exec(this.name)?.[1].toLowerCase() ?? '';
    return Object.hasOwn(EXTENSIONS, extension) ? EXTENSIONS[extension] : undefined;
  }

  /** Each chunk is the reader's to keep and to change. */
  chunks(): AsyncIterable<Buffer> {
    return createReadStream(this.path, { highWaterMark: CHUNK_BYTES });
  }

  /** For readers that hold the file open. */
  onClose(cleanUp: () => Promise<void>): void {
    this.cleanUps.push(cleanUp);
  }

  async close(): Promise<void> {
    for (const cleanUp of this.cleanUps) await cleanUp();
    if (this.folder) await rm(this.folder, { recursive: true, force: true });
  }

  private async settle(source: FileSource): Promise<void> {
    if ('path' in source && (await stat(source.path)).isFile()) await this.use(source.path);
    else {
      const data =
        'path' in source ? createReadStream(source.path) : 'bytes' in source ? [source.bytes] : source.stream;
      await this.copy('data', (out) => pipeline(data, out));
    }
    if (this.magic.startsWith('PAR1') && /[*?[]/.test(resolve(this.path))) {
      // The reader of Parquet would take such a path for a pattern.
      await this.copy('parquet', (out) => pipeline(this.chunks(), out));
    } else if (this.magic.startsWith('\x1f\x8b')) {
      await this.copy('unpacked', (out) => pipeline(this.chunks(), createGunzip({ chunkSize: CHUNK_BYTES }), out));
    }
  }

  private async copy(name: string, fill: (out: NodeJS.WritableStream) => Promise<void>): Promise<void> {
    this.folder ??= await mkdtemp(join(tmpdir(), 'didgets-import-'));
    const path = join(this.folder, name);
    await fill(createWriteStream(path));
    await this.use(path);
  }

  private async use(path: string): Promise<void> {
    const handle = await open(path);
    try {
      const { buffer, bytesRead } = await handle.read(Buffer.alloc(16), 0, 16, 0);
      this.magic = buffer.toString('latin1', 0, bytesRead);
      this.path = path;
      this.size = (await handle.stat()).size;
    } finally {
      await handle.close();
    }
  }
}

function readError(error: unknown): unknown {
  const { code, message } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT') return new PgError('undefined_file', 'the file does not exist');
  if (code === 'EISDIR') return new PgError('wrong_object_type', 'it is a folder, not a file');
  if (code === 'EACCES') return new PgError('insufficient_privilege', 'permission to read the file is denied');
  if (code?.startsWith('Z_')) return badFile(`the gzip data is damaged or cut short (${message})`);
  return error;
}
