/** The types tsvector and tsquery. */
import type { Codec } from '../codecs/codec.js';
import { asBuffer } from '../scalars/bytes.js';
import { tsqueryFromBinary, tsqueryToBinary, tsvectorFromBinary, tsvectorToBinary } from './binary.js';
import { parseTsquery } from './parse-tsquery.js';
import { printTsquery, querySortKey } from './tsquery.js';
import { normalizeTsvector, tsvectorSortKey } from './tsvector.js';

const hex = (bytes: Uint8Array): string => asBuffer(bytes).toString('hex');

export const TEXT_SEARCH_CODECS: Readonly<Record<string, Codec>> = {
  tsvector: {
    parse: normalizeTsvector,
    receive: (reader) => tsvectorFromBinary(reader.take()),
    send: (held, out) => out.bytes(tsvectorToBinary(held)),
    sortKey: (held) => hex(tsvectorSortKey(held)),
  },
  tsquery: {
    parse: (text) => printTsquery(parseTsquery(text)),
    receive: (reader) => tsqueryFromBinary(reader.take()),
    send: (held, out) => out.bytes(tsqueryToBinary(held)),
    sortKey: (held) => hex(querySortKey(parseTsquery(held))),
    equalsBySortKey: true,
  },
};
