/** Turns what the user named (files, folders, patterns, archives, streams) into files on disk. */

import { createReadStream, existsSync } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { PgError } from '../../types/pg-error.js';
import { binaryFormatOf, CHUNK_BYTES, chunksOf, stemOf, type Collection, type DataFile } from '../data-file.js';
import { badFile, counted, inFile, shown, type Notify } from '../messages.js';
import type { ReadOptions } from '../options.js';
import { partitionRoot, partitionsOf } from './partitions.js';
import type { ScratchFolder } from './scratch-folder.js';

/** `name` is for messages, and suggests the format and the table's name. A `path` may be a folder or a pattern. */
export type FileSource = { readonly name: string } & (
  { readonly path: string } | { readonly bytes: Uint8Array } | { readonly stream: AsyncIterable<Uint8Array> }
);

const DATA_NAME = /\.(csv|tsv|tab|txt|json|geojson|jsonl|ndjson|xlsx|xlsm|parquet|parq|pq)(\.gz)?$/i;
const READ_ME = /^(read.?me|licen[cs]e|notes?|changelog)\b.*\.txt$/i;
/** What systems and tools leave beside data: `.DS_Store`, `_SUCCESS`, `__MACOSX`, a spreadsheet's lock. */
const LITTER = /(^|\/)(\.[^./]|_(SUCCESS|common_metadata|metadata|temporary|started|committed|_MACOSX)|~\$)/;
const MAX_FILES = 100_000;

export class FileGatherer {
  constructor(
    private readonly scratch: ScratchFolder,
    private readonly options: ReadOptions & { readonly signal?: AbortSignal },
    private readonly notify: Notify,
  ) {}

  async gather(sources: readonly FileSource[]): Promise<DataFile[]> {
    const files: DataFile[] = [];
    for (const source of sources) {
      const found = await inFile(source.name, () => this.filesOf(source).catch(readError));
      for (const file of found) files.push(...(await inFile(file.name, () => this.sheetsOf(file))));
    }
    return withPartitionRoots(files);
  }

  private async filesOf(source: FileSource): Promise<DataFile[]> {
    const { name } = source;
    if (!('path' in source))
      return this.unzipped(await this.copied(name, 'bytes' in source ? [source.bytes] : source.stream));
    if (!existsSync(source.path) && /[*?[{]/.test(source.path)) return this.matching(source.path);
    const status = await stat(source.path);
    if (status.isDirectory()) return this.inFolder(source.path);
    const file = status.isFile()
      ? await this.stored(name, source.path)
      : await this.copied(name, createReadStream(source.path));
    return this.unzipped({ ...file, partitions: partitionsOf(name) });
  }

  private async inFolder(folder: string): Promise<DataFile[]> {
    const { glob } = await import('tinyglobby');
    const collection = { name: folder, stem: partitionRoot(`${resolve(folder)}/`) };
    const paths = this.dataAmong(await glob('**', { cwd: folder }), folder).map((path) => join(folder, path));
    return this.members(paths, collection);
  }

  private async matching(pattern: string): Promise<DataFile[]> {
    const { glob } = await import('tinyglobby');
    const matches = await glob(pattern, { expandDirectories: false, absolute: pattern.startsWith('/') });
    const paths = inNaturalOrder(matches.filter((path) => !LITTER.test(basename(path))));
    if (paths.length === 0) throw new PgError('undefined_file', 'no file matches the pattern');
    const fixed = pattern.slice(0, pattern.search(/[*?[{]/));
    const namePrefix = fixed.endsWith('=') ? '' : /[^/]*$/.exec(fixed)![0].replace(/[-_. \d]+$/, '');
    const stem = namePrefix || partitionRoot(`${resolve(fixed.replace(/[^/]*$/, ''))}/`);
    return this.members(paths, { name: pattern, stem });
  }

  private async members(paths: readonly string[], collection: Collection): Promise<DataFile[]> {
    const files: DataFile[] = [];
    for (const path of paths) {
      const file = await this.stored(path, path);
      if (file.size === 0) this.notify(`${path}: the file is empty, and was passed over`);
      else files.push(...(await this.unzipped({ ...file, collection, partitions: partitionsOf(path) })));
    }
    if (files.length === 0) throw badFile('all of its files are empty');
    return files;
  }

  /** The files of a folder or an archive that hold data, by their names. */
  private dataAmong(paths: readonly string[], place: string): string[] {
    const all = inNaturalOrder(paths.filter((path) => !LITTER.test(path)));
    const isData = (path: string): boolean =>
      this.options.format !== undefined ||
      partitionsOf(path).length > 0 ||
      (DATA_NAME.test(path) && !READ_ME.test(basename(path)));
    const [data, others] = [all.filter(isData), all.filter((path) => !isData(path))];
    if (data.length > MAX_FILES) throw new PgError('program_limit_exceeded', `it holds more than ${MAX_FILES} files`);
    if (data.length === 0) {
      throw badFile('it holds no CSV, JSON, xlsx or Parquet file', 'Give --format to read files with other names.');
    }
    if (others.length > 0) {
      const names = `${counted(others.length, 'file')} with no name of a data file, such as ${shown(others[0])}`;
      this.notify(`${place}: passed over ${names} (--format reads every file)`);
    }
    return data;
  }

  /** The file itself, unless it is a zip archive and no workbook. */
  private async unzipped(file: DataFile): Promise<DataFile[]> {
    if (binaryFormatOf(file) !== 'xlsx') return [file];
    const { Archive } = await import('../xlsx/archive.js');
    const archive = await Archive.open(file.path);
    try {
      if (archive.has('[Content_Types].xml') || archive.has('xl/workbook.xml')) return [file];
      if (archive.has('mimetype') && archive.has('content.xml'))
        throw badFile('the file is an OpenDocument file', 'Save it as xlsx or CSV.');
      const names = this.dataAmong(archive.names, file.name);
      await this.scratch.requireRoom(names.reduce((sum, name) => sum + archive.sizeOf(name), 0));
      const collection = file.collection ?? { name: file.name, stem: stemOf(file.name.replace(/\.zip$/i, '')) };
      const members: DataFile[] = [];
      for (const name of names) {
        const member = await this.copied(`${file.name}/${name}`, archive.bytesOf(name));
        members.push({ ...member, collection, partitions: partitionsOf(member.name) });
      }
      return members;
    } finally {
      archive.close();
    }
  }

  private async sheetsOf(file: DataFile): Promise<DataFile[]> {
    if (!this.options.allSheets || binaryFormatOf(file) !== 'xlsx') return [file];
    const { sheetsWithData } = await import('../xlsx/xlsx-grid.js');
    const sheets = await sheetsWithData(file.path, (message) => this.notify(`${file.name}: ${message}`));
    return sheets.map((sheet) => ({
      ...file,
      name: `${file.name}[${sheet}]`,
      stem: `${file.stem}_${sheet}`,
      sheet,
      collection: undefined,
    }));
  }

  private async copied(name: string, data: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): Promise<DataFile> {
    const { signal } = this.options;
    return this.stored(name, await this.scratch.add((out) => pipeline(data, out, { signal })));
  }

  private async stored(name: string, path: string): Promise<DataFile> {
    const { signal } = this.options;
    signal?.throwIfAborted();
    const file = await described(name, path);
    // The reader of Parquet would take such a path for a pattern.
    if (binaryFormatOf(file) === 'parquet' && /[*?[]/.test(resolve(path)))
      return described(name, await this.scratch.add((out) => pipeline(chunksOf(file), out, { signal })));
    if (!file.magic.startsWith('\x1f\x8b')) return file;
    const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
    return described(name, await this.scratch.add((out) => pipeline(chunksOf(file), gunzip, out, { signal })));
  }
}

async function described(name: string, path: string): Promise<DataFile> {
  const handle = await open(path);
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(16), 0, 16, 0);
    const { size } = await handle.stat();
    return { name, stem: stemOf(name), path: resolve(path), size, magic: buffer.toString('latin1', 0, bytesRead) };
  } finally {
    await handle.close();
  }
}

/** `part-2` comes before `part-10`. */
function inNaturalOrder(paths: readonly string[]): string[] {
  return paths.toSorted(new Intl.Collator('en', { numeric: true }).compare);
}

/** The parts of a partitioned table are one collection, also when a shell has named them one by one. */
function withPartitionRoots(files: readonly DataFile[]): DataFile[] {
  const loose = files.filter(({ collection, partitions, sheet }) => !collection && partitions?.length && !sheet);
  const stems = new Set(loose.map(({ stem }) => stem));
  const areParts = loose.length > 1 && (stems.size < loose.length || [...stems].every((stem) => /\d/.test(stem)));
  const parts = new Set(areParts ? loose : []);
  return files.map((file) => {
    if (!parts.has(file)) return file;
    const stem = partitionRoot(resolve(file.name));
    return { ...file, collection: { name: stem, stem } };
  });
}

function readError(error: NodeJS.ErrnoException): never {
  const { code, message } = error;
  if (code === 'ENOENT') throw new PgError('undefined_file', 'the file does not exist');
  if (code === 'EACCES') throw new PgError('insufficient_privilege', 'permission to read the file is denied');
  if (code === 'ENOSPC') throw new PgError('disk_full', 'the temporary folder has no room to unpack it');
  if (code === 'ABORT_ERR') throw error.cause;
  if (code?.startsWith('Z_')) throw badFile(`the gzip data is damaged or cut short (${message})`);
  throw error;
}
