import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import { literal } from '../../../engine/literal.js';
import type { Operand } from '../../../engine/operand.js';
import { T } from '../../../types/builtin-types.js';
import type { FormatContext } from '../../../types/format-context.js';
import { PgError } from '../../../types/pg-error.js';
import type { PgType } from '../../../types/pg-type.js';
import { parseText } from '../../../types/text-form.js';
import type { Column, Table } from '../../catalog.js';
import { ROW_KEY } from '../../physical-names.js';
import type { TextHint } from '../../value-index/text-window.js';
import { pairsSql, VALUE } from '../../value-index/value-index.js';
import type { Cast } from '../file-store-writer.js';
import { shortName, type FileStore } from '../file-store.js';
import { isBuiltinTag, STORE_ID } from '../layout.js';

/** A Tag Didget that is a column of a table whose row keys are Didget ids. */
export interface Tag {
  readonly id: number;
  readonly name: string;
  /** The type of one value. */
  readonly type: PgType;
  /** One of a file's own properties, which has one value and is kept by the Manager. */
  readonly builtin: boolean;
  readonly table: Table;
  readonly column: Column;
}

function tagsOf(table: Table): Tag[] {
  return table.columns
    .filter(({ name }) => name.includes('.'))
    .map((column) => {
      const { name, type, tag } = column;
      return { id: tag!, name, type: type.element ?? type, builtin: isBuiltinTag(name), table, column };
    });
}

export function allTags({ records }: FileStore): Tag[] {
  return records
    .children(STORE_ID)
    .flatMap(({ id, type }) => (type === 'table' ? tagsOf(records.relation(id) as Table) : []));
}

export function findTag({ records }: FileStore, name: string): Tag | undefined {
  const table = records.find(STORE_ID, isBuiltinTag(name) ? 'files' : name, 'table');
  return table && tagsOf(records.relation(table.id) as Table).find((tag) => tag.name === name);
}

export function requireTag(store: FileStore, name: string): Tag {
  const tag = findTag(store, name);
  if (tag) return tag;
  const near = allTags(store).find((each) => each.name.toLowerCase() === name.toLowerCase());
  throw new PgError('undefined_object', `tag "${name}" does not exist`, {
    hint: near ? `Perhaps you meant "${near.name}".` : 'Define it first with didgets.define_tag(name, type).',
  });
}

export function requireOwnTag(store: FileStore, name: string): Tag {
  const tag = requireTag(store, name);
  if (!tag.builtin) return tag;
  throw new PgError('wrong_object_type', `tag "${name}" is built in and cannot be changed`, {
    hint: 'It follows the file. didgets.move_file changes a name or path.',
  });
}

/** 1.50 and 1.5 are one value, and must be one text. */
const NEEDLESS_ZEROS = /(\.\d*[1-9])0+$|\.0+$/;

/** SQL for a value as the tag holds it. Another type is read through its text, so nothing is rounded. */
export function tagValue(tag: Tag, given: Operand, cast: Cast): Operand {
  const same = given.type.oid === tag.type.oid;
  const value = cast(same || given.type.oid === T.text.oid ? given : cast(given, T.text), tag.type);
  if (tag.type.kind !== 'numeric') return value;
  return { sql: esql`regexp_replace(${value.sql}, '${NEEDLESS_ZEROS.source}', '\\1')`, type: value.type };
}

/** The same for text that is known now, so that a wrong value is refused whether or not any row meets it. */
export function tagConstant(tag: Tag, text: string, format: FormatContext): Operand {
  const read = parseText(tag.type, text, format);
  const constant = tag.type.kind === 'numeric' ? (read as string).replace(NEEDLESS_ZEROS, '$1') : read;
  return { sql: literal(constant, tag.type), type: tag.type, constant };
}

/** A subquery of the tag's `id` and `value` pairs, read by key: quick for a known id. */
export function pairsByKey(store: FileStore, tag: Tag): EngineSql {
  const rows = store.rows(tag.table);
  if (!tag.builtin) return esql`(SELECT id, unnest(cell) AS value FROM ${rows})`;
  return esql`(SELECT id, "${shortName(tag)}" AS value FROM ${rows} WHERE "${shortName(tag)}" IS NOT NULL)`;
}

/** The same pairs, read by value: quick for a known value or range. */
export function pairsByValue(store: FileStore, tag: Tag, hint?: TextHint): EngineSql {
  if (tag.builtin || !store.exists) return pairsByKey(store, tag);
  return esql`(SELECT ${ROW_KEY} AS id, ${VALUE} AS value FROM (${pairsSql(store.catalog, tag.table, tag.column, hint)}))`;
}
