/** Rewrites the pages of one Parquet column chunk without compression and without the byte-stream-split encoding. */

import { compressors, decompressLz4, decompressLz4Raw } from 'hyparquet-compressors';
import { gunzipSync } from 'node:zlib';
import { readStruct, withIntegers, type ThriftStruct } from './thrift.js';

/** The numbers of the format's own `parquet.thrift`. */
export const CODEC = { none: 0, snappy: 1, gzip: 2, brotli: 4, lz4: 5, zstd: 6, lz4Raw: 7 };
export const ENCODING = { plain: 0, byteStreamSplit: 9 };
const PAGE = { size: 2, compressedSize: 3, version1: 5, version2: 8 };
const VERSION_1 = { values: 1, encoding: 2 };
const VERSION_2 = { values: 1, encoding: 4, definitionBytes: 5, repetitionBytes: 6, isCompressed: 7 };

export interface Leaf {
  /** The bytes of one value, where they are fixed. */
  readonly width: number;
  /** How many lists of levels come before the values in a page: of repetition, of definition, both or none. */
  readonly levelLists: number;
}

function decompress(codec: number, bytes: Buffer, size: number): Uint8Array {
  if (codec === CODEC.none || size === 0) return bytes.subarray(0, size);
  if (codec === CODEC.gzip) return gunzipSync(bytes, { maxOutputLength: size });
  if (codec === CODEC.lz4Raw) return decompressLz4Raw(bytes, size);
  if (codec === CODEC.lz4) {
    // Some writers put Hadoop's frames around the blocks, and some do not.
    try {
      return decompressLz4(bytes, size);
    } catch {
      return decompressLz4Raw(bytes, size);
    }
  }
  const others = {
    [CODEC.snappy]: compressors.SNAPPY,
    [CODEC.brotli]: compressors.BROTLI,
    [CODEC.zstd]: compressors.ZSTD,
  };
  const other = others[codec];
  if (!other) throw new RangeError(`a page has the unknown codec ${codec}`);
  return other(bytes, size);
}

/** From all first bytes, then all second bytes and so on, to one value after another. */
function joinStreams(streams: Buffer, width: number): void {
  const count = streams.length / width;
  if (!Number.isInteger(count)) throw new RangeError('a page does not hold whole values');
  const split = Buffer.from(streams);
  for (let byte = 0; byte < width; byte++)
    for (let value = 0; value < count; value++) streams[value * width + byte] = split[byte * count + value];
}

function afterLevels(body: Buffer, { levelLists }: Leaf): number {
  let at = 0;
  for (let list = 0; list < levelLists; list++) at += 4 + body.readUInt32LE(at);
  return at;
}

function plainPage(page: Buffer, header: ThriftStruct, codec: number, leaf: Leaf): Buffer {
  const [version1, version2] = [header.struct(PAGE.version1), header.struct(PAGE.version2)];
  const size = header.number(PAGE.size);
  const stored = page.subarray(header.end);
  // Version 2 keeps its levels apart, and never compresses them.
  const apart = version2 ? version2.number(VERSION_2.definitionBytes) + version2.number(VERSION_2.repetitionBytes) : 0;
  const isCompressed = version2?.integer(VERSION_2.isCompressed)?.value !== 0;
  const rest = decompress(isCompressed ? codec : CODEC.none, stored.subarray(apart), size - apart);
  const body = Buffer.concat([stored.subarray(0, apart), rest]);
  if (body.length !== size) throw new RangeError('a page is not of the size that its header gives');

  const encoding = version2?.integer(VERSION_2.encoding) ?? version1?.integer(VERSION_1.encoding);
  const isSplit = encoding?.value === ENCODING.byteStreamSplit;
  if (isSplit) joinStreams(body.subarray(version2 ? apart : afterLevels(body, leaf)), leaf.width);
  const newHeader = withIntegers(page.subarray(0, header.end), [
    [header.integer(PAGE.compressedSize), size],
    [isSplit ? encoding : undefined, ENCODING.plain],
  ]);
  return Buffer.concat([newHeader, body]);
}

/** `chunk` may go on past its last page, which is the one that completes its `values`. */
export function* plainPages(chunk: Buffer, values: number, codec: number, leaf: Leaf): Generator<Buffer> {
  for (let at = 0, left = values; left > 0;) {
    const header = readStruct(chunk.subarray(at));
    const end = at + header.end + header.number(PAGE.compressedSize);
    if (end < at + header.end || end > chunk.length) throw new RangeError('a page is cut short');
    yield plainPage(chunk.subarray(at, end), header, codec, leaf);
    left -= header.struct(PAGE.version2)?.number(VERSION_2.values) ?? 0;
    left -= header.struct(PAGE.version1)?.number(VERSION_1.values) ?? 0;
    at = end;
  }
}
