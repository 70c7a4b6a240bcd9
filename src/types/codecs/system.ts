/** The codecs of the types that describe the server and its catalog. */

import { parseJsonPath } from '../json/path/parse-path.js';
import { printJsonPath } from '../json/path/print-path.js';
import { PgError } from '../pg-error.js';
import { invalidSyntax } from '../scalars/input-text.js';
import { decodeUtf8 } from '../utf8.js';
import type { Codec } from './codec.js';

const JSONPATH_VERSION = 1;

const canonicalPath = (text: string): string => printJsonPath(parseJsonPath(text));

const jsonpath: Codec = {
  parse: canonicalPath,
  receive(reader) {
    reader.take(1);
    return canonicalPath(decodeUtf8(reader.take()));
  },
  send(held, out) {
    out.byte(JSONPATH_VERSION);
    out.text(held);
  },
  incomparable: true,
};

const tid: Codec = {
  parse(text) {
    const [, block, offset] = (/^\s*\( *(\d+), *(\d+)\)/.exec(text) ?? []).map(Number);
    if (!(block < 2 ** 32 && offset < 2 ** 16)) throw invalidSyntax('tid', text);
    return `(${block},${offset})`;
  },
  receive: (reader) => `(${reader.int32() >>> 0},${reader.take(2).readUInt16BE()})`,
  send(held, out) {
    const [block, offset] = held.slice(1, -1).split(',').map(Number);
    out.int32(block);
    out.int16(offset);
  },
  sortKey: (held) => held.replace(/\d+/g, (digits) => digits.padStart(10, '0')),
};

const logPosition: Codec = {
  parse(text) {
    if (!/^[\da-f]{1,8}\/[\da-f]{1,8}$/i.test(text)) throw invalidSyntax('pg_lsn', text);
    return text.toUpperCase().replace(/\b0+\B/g, '');
  },
  receive: (reader) =>
    [reader.int32(), reader.int32()].map((half) => (half >>> 0).toString(16).toUpperCase()).join('/'),
  send: (held, out) => held.split('/').forEach((half) => out.int32(parseInt(half, 16))),
  sortKey: (held) => held.replace(/\w+/g, (digits) => digits.padStart(8, '0')),
};

const aclitem: Codec = {
  parse: (text) => text,
  send() {
    throw new PgError('undefined_function', 'no binary output function available for type aclitem');
  },
};

export const SYSTEM_CODECS: Readonly<Record<string, Codec>> = {
  jsonpath,
  tid,
  aclitem,
  pg_lsn: logPosition,
  refcursor: { parse: (text) => text, incomparable: true },
  void: { parse: () => '' },
};
