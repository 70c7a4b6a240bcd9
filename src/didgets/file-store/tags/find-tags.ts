/** The queries that find Didgets by their tags. Each gives only what the role may see. */

import { EngineSql, esql, joinSql } from '../../../engine/engine-sql.js';
import { packedIds } from '../../../engine/id-bitmap.js';
import { literal, quoteString } from '../../../engine/literal.js';
import type { Operand } from '../../../engine/operand.js';
import { T } from '../../../types/builtin-types.js';
import type { FormatContext } from '../../../types/format-context.js';
import { PgError } from '../../../types/pg-error.js';
import type { Value } from '../../../types/value.js';
import type { Transaction } from '../../transaction.js';
import type { TextHint } from '../../value-index/text-window.js';
import { constantArgument } from '../arguments.js';
import type { Cast } from '../file-store-writer.js';
import { FileStore } from '../file-store.js';
import { FEW_IDS, intersectLists } from './intersect-lists.js';
import { allTags, pairsByKey, pairsByValue, requireTag, tagConstant, tagValue, type Tag } from './tag.js';

/** How values are cast and compared, which the planner supplies. */
export interface ValueTools {
  readonly env: { readonly format: FormatContext };
  readonly cast: Cast;
  key(operand: Operand): EngineSql;
  comparable(operands: readonly Operand[], purpose: 'order' | 'equality'): EngineSql[];
}

const tagNamed = (store: FileStore, name: Operand): Tag => requireTag(store, constantArgument(name, 'name of the tag'));
const stored = (tag: Tag): Operand => ({ sql: esql`value`, type: tag.type });
const shown = (tag: Tag, tools: ValueTools): EngineSql => tools.cast(stored(tag), T.text).sql;

function sought(tag: Tag, given: Operand, { env, cast }: ValueTools): Operand {
  const isText = given.type.oid === T.text.oid && typeof given.constant === 'string';
  return isText ? tagConstant(tag, given.constant, env.format) : tagValue(tag, given, cast);
}

/** For each pair of a tag and a value, the Didgets that have it, each once. A constant NULL stands for any value. */
function holders(store: FileStore, args: readonly Operand[], read: (tag: Tag, value: Operand) => Operand): EngineSql[] {
  if (args.length % 2 !== 0) {
    throw new PgError('invalid_parameter_value', 'the arguments of find_all must be pairs of a tag and a value');
  }
  return Array.from({ length: args.length / 2 }, (_, pair) => {
    const [tag, value] = [tagNamed(store, args[pair * 2]), args[pair * 2 + 1]];
    if (value.constant === null)
      return esql`(SELECT id FROM ${tag.builtin ? pairsByKey(store, tag) : store.rows(tag.table)})`;
    const { sql, constant } = read(tag, value);
    const hint = tag.type.oid === T.text.oid && typeof constant === 'string' ? { equals: [constant] } : undefined;
    return esql`(SELECT id FROM ${pairsByValue(store, tag, hint)} WHERE value = ${sql})`;
  });
}

export function findTagged(store: FileStore, args: readonly Operand[], tools: ValueTools): EngineSql {
  const lists = holders(store, args, (tag, value) => sought(tag, value, tools));
  const joined = lists.reduce((left, right) => esql`${left} JOIN ${right} USING (id)`);
  return esql`SELECT id FROM ${joined} WHERE ${store.visibleSql(esql`id`)}`;
}

/** `findTagged` for arguments that are known now. It intersects the lists itself, and gives a subquery. */
export async function intersectTagged(
  store: FileStore,
  values: readonly Value[],
  { transaction, format }: { transaction: Transaction; format: FormatContext },
): Promise<EngineSql> {
  const args = values.map((constant) => ({ sql: literal(constant, T.text), type: T.text, constant }));
  const lists = holders(store, args, (tag, value) => tagConstant(tag, value.constant as string, format));
  const ids = await intersectLists(lists, transaction);
  const found =
    ids.length <= FEW_IDS
      ? `(SELECT unnest([${ids.join(', ')}]::BIGINT[]) AS id)`
      : (await transaction.load([{ name: 'id', type: T.int8 }], () => packedIds(ids, format))).sql;
  return esql`(SELECT id FROM ${found} WHERE ${store.visibleSql(esql`id`)})`;
}

function matching(
  store: FileStore,
  tag: Tag,
  tests: readonly EngineSql[],
  tools: ValueTools,
  hint?: TextHint,
): EngineSql {
  const where = joinSql([...tests, store.visibleSql(esql`id`)], ' AND ');
  return esql`SELECT id, ${shown(tag, tools)} FROM ${pairsByValue(store, tag, hint)} WHERE ${where}`;
}

export function findInRange(store: FileStore, [name, ...ends]: readonly Operand[], tools: ValueTools): EngineSql {
  const tag = tagNamed(store, name);
  const tests = ends.flatMap((end, at) => {
    if (end.constant === null) return [];
    const [value, limit] = tools.comparable([stored(tag), sought(tag, end, tools)], 'order');
    const test = esql`${value} ${at === 0 ? '>=' : '<='} ${limit}`;
    return end.constant === undefined ? esql`(${end.sql} IS NULL OR ${test})` : test;
  });
  return matching(store, tag, tests, tools);
}

export function findByPrefix(store: FileStore, [name, prefix]: readonly Operand[], tools: ValueTools): EngineSql {
  const tag = tagNamed(store, name);
  const text = shown(tag, tools);
  const tests = [esql`starts_with(${text}, ${prefix.sql})`];
  if (tag.type.oid !== T.text.oid || typeof prefix.constant !== 'string') return matching(store, tag, tests, tools);
  // The engine skips parts of the value index for a range, and not for a prefix.
  const upper = afterPrefix(prefix.constant);
  tests.push(esql`value >= ${prefix.sql}`, ...(upper === undefined ? [] : [esql`value < ${quoteString(upper)}`]));
  return matching(store, tag, tests, tools, { prefix: prefix.constant });
}

/** A text above all that start with `prefix`, when there is a simple one. */
function afterPrefix(prefix: string): string | undefined {
  const characters = [...prefix];
  const next = (characters.pop()?.codePointAt(0) ?? Infinity) + 1;
  return next > 0x10ffff || next === 0xd800 ? undefined : characters.join('') + String.fromCodePoint(next);
}

export function findRelated(store: FileStore, [id, name]: readonly Operand[], tools: ValueTools): EngineSql {
  const tags = name.constant === null ? allTags(store).filter((tag) => !tag.builtin) : [tagNamed(store, name)];
  const shared = tags.map((tag) => {
    const own = esql`SELECT value FROM ${pairsByKey(store, tag)} WHERE id = ${id.sql}`;
    return esql`SELECT id, ${quoteString(tag.name)}, ${shown(tag, tools)} FROM ${pairsByValue(store, tag)} WHERE value IN (${own})`;
  });
  const all = joinSql([`SELECT 0::BIGINT, '', '' WHERE false`, ...shared], ' UNION ALL ');
  return esql`SELECT * FROM (${all}) shared(id, tag, value)
    WHERE id <> ${id.sql} AND ${store.visibleSql(esql`id`)} AND ${store.visibleSql(id.sql)}`;
}

export function countTagValues(store: FileStore, [name]: readonly Operand[], tools: ValueTools): EngineSql {
  const tag = tagNamed(store, name);
  const counted = esql`SELECT value, count(*) AS uses FROM ${pairsByValue(store, tag)} WHERE ${store.visibleSql(esql`id`)} GROUP BY value`;
  return esql`SELECT ${shown(tag, tools)}, uses FROM (${counted}) ORDER BY uses DESC, ${tools.key(stored(tag))}`;
}
