/** A search of the Files page, which its address holds, as SQL. */

import { quoteLiteral } from '../../../types/identifiers.js';
import type { Cell, SqlRequest } from '../../protocol.js';
import type { Parameters } from '../navigation.js';

export const PAGE_FILES = 50;

/** By `kind`, `tag` and `value`, `set`, `saved` query, `words` and `duplicates`; with a `page`. */
export type Search = Partial<Parameters>;

const FILES = 'SELECT id, name, path, kind, size, sha1, modified FROM didgets.files';
const OTHER_DIDGETS = `SELECT id, name, name, type, NULL, NULL, modified FROM didgets.records WHERE type <> 'file'`;

/** Tags, sets and saved queries may hold tables and any other Didget. The rest of a search is about files. */
function findsOthers({ kind, duplicates, tag, set, saved }: Search): boolean {
  return !!(tag || set || saved) && !kind && !duplicates;
}

/** Words are looked for in paths and in each index that covers files. `given` writes a value into the SQL. */
function fromSql(search: Search, indexes: readonly string[], given: (value: Cell) => string): string {
  const { kind, tag, value, set, saved, words, duplicates } = search;
  const among = (name: string, ...args: string[]): string =>
    `id IN (SELECT id FROM didgets.${name}(${args.join(', ')}))`;
  const holding = (text: string): string => {
    const inIndexes = indexes.map((index) => among('search', given(index), given(text)));
    return `(${[`strpos(lower(path), lower(${given(text)})) > 0`, ...inIndexes].join(' OR ')})`;
  };
  const tests = [
    kind && `kind = ${given(kind)}`,
    tag && among('find', given(tag), given(value ?? null)),
    set && among('members', given(set), 'true'),
    saved && among('saved_query', given(saved)),
    duplicates && 'id IN (SELECT id FROM didgets.duplicates)',
    words && holding(words),
  ].filter(Boolean);
  const source = findsOthers(search) ? `(${FILES} UNION ALL ${OTHER_DIDGETS})` : `(${FILES})`;
  return `FROM ${source} found${tests.length ? ` WHERE ${tests.join(' AND ')}` : ''}`;
}

/** One page of what a search finds, each row with the `total`. */
export function pageRequest(search: Search, indexes: readonly string[]): SqlRequest {
  const parameters: Cell[] = [];
  const given = (value: Cell): string => `$${parameters.push(value)}`;
  return {
    sql: `SELECT id, name, kind, size, sha1, extract(epoch FROM modified) AS modified, count(*) OVER () AS total
      ${fromSql(search, indexes, given)} ORDER BY ${search.duplicates ? 'size DESC, sha1, id' : 'id DESC'}
      LIMIT ${PAGE_FILES} OFFSET ${given(String((Number(search.page) || 0) * PAGE_FILES))}`,
    parameters,
  };
}

/** A query of the `id` of all that a search finds. It has no parameters, so it can be stored. */
export function foundIdsSql(search: Search, indexes: readonly string[]): string {
  return `SELECT id ${fromSql(search, indexes, (value) => (value === null ? 'NULL' : `${quoteLiteral(value)}::text`))}`;
}

/** The same for Didgets that were picked one by one. */
export function pickedIdsSql(ids: readonly string[]): string {
  return `SELECT id FROM unnest(${quoteLiteral(`{${ids.join()}}`)}::int8[]) id`;
}
