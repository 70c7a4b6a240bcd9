/**
 * The common members of a jsonb column's documents are stored again as hidden text columns, so that `->>` and `@>` read
 * a few bytes of each row and parse nothing. A cell is one of:
 *
 * - the member's text, as `->>` gives it, when the member has the column's kind;
 * - `ABSENT`, when the document has no such member or it is null;
 * - NULL, which says nothing, so the document must be read. A row that was stored without its cells is thus still right.
 */

import { EngineSql, esql, joinSql } from '../../engine/engine-sql.js';
import { literal, quoteString } from '../../engine/literal.js';
import { T } from '../../types/builtin-types.js';
import { kindOfText } from '../../types/json/json-reader.js';
import { memberSlice, sliceAsText } from '../../types/json/json-slices.js';
import type { Catalog, Column } from '../catalog.js';
import type { MemberColumn } from '../records.js';

/** No text of Postgres's holds this character. */
const ABSENT = 'chr(0)';

const LONGEST_ARRAY = 4000;
const ARRAY_DEPTH = 4;

/** What stands between the brackets of a container, with up to `depth` more inside it. */
function contents(depth: number): string {
  const inner = depth > 0 ? String.raw`|[\[{]${contents(depth - 1)}[\]}]` : '';
  return String.raw`(?:[^\]\[{}"]|"(?:[^"\\]|\\.)*"${inner})*`;
}

/** An array that is not deep, as the start of a text. */
const SHALLOW_ARRAY = String.raw`^\[${contents(ARRAY_DEPTH - 1)}\]`;

export function isShallowArray(text: string): boolean {
  return text.length <= LONGEST_ARRAY && new RegExp(SHALLOW_ARRAY).test(text);
}

export function memberName({ id }: MemberColumn): string {
  return `m${id}`;
}

export function memberColumnsOf(catalog: Catalog, { tag }: Pick<Column, 'tag'>): readonly MemberColumn[] {
  const record = catalog.get(tag ?? 0);
  return (record?.type === 'tag' && record.members) || [];
}

/** The member's text, and NULL for any other cell. */
export function memberTextSql(member: MemberColumn): EngineSql {
  return esql`nullif(${memberName(member)}, ${ABSENT})`;
}

/** Each member's cell, in engine SQL that calls no JavaScript. The engine parses the document once for all of them. */
export function cellsSql(members: readonly MemberColumn[], document: EngineSql | string): EngineSql[] {
  const paths = members.map(({ path }) => quoteString(`$${path.map((key) => `."${key}"`).join('')}`));
  const found = esql`CAST(json_extract(${document}, [${joinSql(paths)}]) AS VARCHAR[])`;
  return members.map((member, at) => {
    const cell = esql`CASE WHEN part IS NULL OR part = 'null' THEN ${ABSENT} ${ofKindSql(member, document)} END`;
    return esql`list_transform([${found}[${at + 1}]], lambda part: ${cell})[1]`;
  });
}

/** The branches of a CASE over `part`, the member as the engine prints it. */
function ofKindSql({ kind, path }: MemberColumn, document: EngineSql | string): EngineSql {
  if (kind === 'boolean') return esql`WHEN part IN ('true', 'false') THEN part`;
  if (kind === 'string') return esql`WHEN starts_with(part, '"') THEN json_extract_string(part, '$')`;
  // The engine respells arrays, and other numbers than short integers. Their text is taken from the document, if its key is there once.
  const label = quoteString(`"${path.at(-1)!}": `);
  const rest = esql`substring(${document}, strpos(${document}, ${label}) + length(${label}))`;
  if (kind === 'array') {
    return esql`WHEN starts_with(part, '[') AND NOT contains(${rest}, ${label})
      THEN nullif(regexp_extract(${rest}, ${quoteString(SHALLOW_ARRAY)}), '')`;
  }
  return esql`WHEN ascii(part) NOT BETWEEN 45 AND 57 THEN NULL
    WHEN strlen(part) <= 15 AND NOT contains(part, '.') AND NOT contains(part, 'e') THEN part
    WHEN NOT contains(${rest}, ${label}) THEN regexp_extract(${rest}, '^[-.0-9]+')`;
}

/** The same cells for a document that is at hand. */
export function knownCellsSql(members: readonly MemberColumn[], document: string | null): EngineSql[] {
  return members.map(({ path, kind }) => {
    const part = path.reduce<string | null>((inner, key) => inner && memberSlice(inner, key), document);
    if (part === null || part === 'null') return esql`${ABSENT}`;
    return literal(kindOfText(part) === kind ? sliceAsText(part) : null, T.text);
  });
}
