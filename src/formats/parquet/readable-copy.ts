/**
 * The engine does not read the old LZ4 codec, nor byte-stream-split for other types than floats. A file that has them
 * is copied, with those column chunks added again in plain form and a footer that points to them. Its types and all
 * else stay, so the engine remains the one reader of values.
 */

import { open, type FileHandle } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { yieldIfDue } from '../../scheduling/time-slice.js';
import { PgError } from '../../types/pg-error.js';
import { badFile } from '../messages.js';
import type { ScratchFolder } from '../sources/scratch-folder.js';
import { CODEC, ENCODING, plainPages, type Leaf } from './plain-pages.js';
import { readStruct, withIntegers, type Replacement, type ThriftInteger, type ThriftStruct } from './thrift.js';

/** The numbers of the format's own `parquet.thrift`. */
const FILE = { schema: 2, rowGroups: 4 };
const ELEMENT = { type: 1, length: 2, repetition: 3, children: 5 };
const ROW_GROUP = { chunks: 1 };
const CHUNK = { facts: 3 };
const FACTS = { encodings: 2, codec: 4, values: 5, size: 6, compressedSize: 7, data: 9, index: 10, dictionary: 11 };
const REPETITION = { optional: 1, repeated: 2 };
/** By type: INT32, INT64, FLOAT and DOUBLE. */
const WIDTHS: Readonly<Record<number, number | undefined>> = { 1: 4, 2: 8, 4: 4, 5: 8 };

const MAGIC = Buffer.from('PAR1');
/** Old writers left the header of the dictionary's page out of a chunk's size. */
const UNCOUNTED_BYTES = 100;

interface Chunk {
  readonly facts: ThriftStruct;
  readonly leaf: Leaf;
}

/** Gives the path of the copy. */
export async function readableCopy(path: string, scratch: ScratchFolder): Promise<string> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const footerSize = (await readAt(file, size - 8, 4)).readUInt32LE();
    const bodySize = size - 8 - footerSize;
    const footer = await readAt(file, bodySize, footerSize);
    const chunks = chunksOf(readStruct(footer)).filter(needsRewriting);
    await scratch.requireRoom(chunks.reduce((sum, { facts }) => sum + facts.number(FACTS.size), size));
    return await scratch.add((out) => pipeline(copied(file, bodySize, footer, chunks), out));
  } catch (error) {
    if (error instanceof PgError || 'syscall' in (error as Error)) throw error;
    throw badFile(`the Parquet data cannot be read: ${(error as Error).message}`);
  } finally {
    await file.close();
  }
}

async function readAt(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

/** The schema is a tree written depth first, and each row group has a chunk for each of its leaves. */
function chunksOf(footer: ThriftStruct): Chunk[] {
  const [root, ...elements] = footer.list(FILE.schema);
  const leaves: Leaf[] = [];
  let next = 0;
  const visit = (parent: ThriftStruct, above: number): void => {
    for (let left = parent.number(ELEMENT.children); left > 0; left--) {
      const element = elements[next++];
      const repetition = element.number(ELEMENT.repetition);
      const own = repetition === REPETITION.repeated ? 2 : Number(repetition === REPETITION.optional);
      const levelLists = Math.max(above, own);
      if (element.number(ELEMENT.children) > 0) visit(element, levelLists);
      else leaves.push({ levelLists, width: WIDTHS[element.number(ELEMENT.type)] ?? element.number(ELEMENT.length) });
    }
  };
  visit(root, 0);
  return footer
    .list(FILE.rowGroups)
    .flatMap((group) =>
      group.list(ROW_GROUP.chunks).map((chunk, at) => ({ facts: chunk.struct(CHUNK.facts)!, leaf: leaves[at] })),
    );
}

function needsRewriting({ facts }: Chunk): boolean {
  const isSplit = facts.list<ThriftInteger>(FACTS.encodings).some(({ value }) => value === ENCODING.byteStreamSplit);
  return isSplit || facts.number(FACTS.codec) === CODEC.lz4;
}

async function* copied(
  file: FileHandle,
  bodySize: number,
  footer: Buffer,
  chunks: readonly Chunk[],
): AsyncGenerator<Buffer> {
  yield* file.createReadStream({ start: 0, end: bodySize - 1, autoClose: false });
  const replacements: Replacement[] = [];
  let written = bodySize;
  for (const { facts, leaf } of chunks) {
    // Some writers give 0 for a page that is absent.
    const offsets = [FACTS.dictionary, FACTS.index, FACTS.data].filter((field) => facts.number(field) >= MAGIC.length);
    const start = Math.min(bodySize, ...offsets.map((field) => facts.number(field)));
    const length = Math.min(facts.number(FACTS.compressedSize) + UNCOUNTED_BYTES, bodySize - start);
    const chunk = await readAt(file, start, length);
    const newStart = written;
    for (const page of plainPages(chunk, facts.number(FACTS.values), facts.number(FACTS.codec), leaf)) {
      written += page.length;
      yield page;
      await yieldIfDue();
    }
    replacements.push(
      [facts.integer(FACTS.codec), CODEC.none],
      [facts.integer(FACTS.compressedSize), written - newStart],
      ...offsets.map((field): Replacement => [facts.integer(field), newStart]),
    );
  }
  const newFooter = withIntegers(footer, replacements);
  const footerSize = Buffer.alloc(4);
  footerSize.writeUInt32LE(newFooter.length);
  yield Buffer.concat([newFooter, footerSize, MAGIC]);
}
