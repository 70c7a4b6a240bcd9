/** Which members of a jsonb column get columns of their own, and the rewrite that adds them. */

import { EngineSql, esql, joinSql } from '../../engine/engine-sql.js';
import { yieldIfDue } from '../../scheduling/time-slice.js';
import { T } from '../../types/builtin-types.js';
import { kindOfText } from '../../types/json/json-reader.js';
import { memberSlices } from '../../types/json/json-slices.js';
import type { Table } from '../catalog.js';
import { physicalColumn, physicalTable, ROW_KEY } from '../physical-names.js';
import type { MemberColumn } from '../records.js';
import { replaceTableSql } from '../table-storage.js';
import { tagOf } from '../value-index/value-index.js';
import type { WriteTarget } from '../write/write-context.js';
import { cellsSql, isShallowArray, memberName } from './member-column.js';

/** A smaller table is quick enough to parse. */
const LEAST_ROWS = 32_768;
/** Adding the columns copies the table, so a larger one waits for a commit that changes much of it, or for REINDEX. */
const QUICKLY_COPIED = { rows: 4 * LEAST_ROWS, timesChanged: 4 };
const SAMPLE = { documents: 200, longestDocument: 65_536 };
const MOST_MEMBERS = 16;
const MOST_DEPTH = 3;
/** Of the sampled documents. */
const LEAST_SHARE = 1 / 4;
const LONGEST_AVERAGE = { scalar: 64, array: 512 };
/** Needs no escape in the engine's paths, and is never read as an index. */
const PLAIN_KEY = /^[\p{L}_][\p{L}\p{N}_ -]{0,62}$/u;

interface Candidate extends Omit<MemberColumn, 'id'> {
  count: number;
  characters: number;
}

/** Gives members to the table's jsonb columns that have not been sampled. `changedRows` is of this commit. */
export async function addMemberColumns(table: Table, changedRows: number, target: WriteTarget): Promise<void> {
  const columns = table.columns.filter(
    (column) => column.type.kind === 'jsonb' && !tagOf(target.catalog, column).members,
  );
  if (columns.length === 0 || table.record.subtype === 'temporary') return;
  const name = physicalTable(table.record);
  const rows = Number((await target.rows(esql`SELECT count(*) FROM ${name}`, [T.int8]))[0][0]);
  const mostRows = Math.max(QUICKLY_COPIED.rows, changedRows * QUICKLY_COPIED.timesChanged);
  if (rows < LEAST_ROWS || rows > mostRows) return;

  const added: EngineSql[] = [];
  for (const column of columns) {
    const document = physicalColumn(column);
    const sample = await target.rows(
      esql`SELECT ${document} FROM ${name} WHERE hash(${ROW_KEY}) % ${Math.ceil(rows / SAMPLE.documents)} = 0
        AND strlen(${document}) <= ${SAMPLE.longestDocument} LIMIT ${2 * SAMPLE.documents}`,
      [T.jsonb],
    );
    const chosen = await commonMembers(sample.flat() as string[]);
    const members = chosen.map(({ path, kind }) => ({ id: target.newId(), path, kind }));
    added.push(...cellsSql(members, document).map((cell, at) => esql`${cell} AS ${memberName(members[at])}`));
    target.setMembers(tagOf(target.catalog, column), members);
  }
  if (added.length > 0)
    await target.apply(table.record, replaceTableSql(table.record, esql`SELECT *, ${joinSql(added)} FROM ${name}`));
}

/** The short scalars and arrays that the most documents have. */
async function commonMembers(documents: readonly string[]): Promise<Candidate[]> {
  const candidates = new Map<string, Candidate>();
  const visit = (text: string, path: readonly string[]): void => {
    const kind = kindOfText(text);
    if (kind === 'object' && path.length < MOST_DEPTH) {
      for (const [key, value] of memberSlices(text)) if (PLAIN_KEY.test(key)) visit(value, [...path, key]);
    }
    if (path.length === 0 || kind === 'object' || kind === 'null' || (kind === 'array' && !isShallowArray(text)))
      return;
    const candidate = candidates.get(`${kind} ${path.join()}`) ?? { path, kind, count: 0, characters: 0 };
    candidate.count++;
    candidate.characters += text.length;
    candidates.set(`${kind} ${path.join()}`, candidate);
  };
  for (const document of documents) {
    visit(document, []);
    await yieldIfDue();
  }
  return [...candidates.values()]
    .filter(({ count }) => count >= documents.length * LEAST_SHARE)
    .filter(({ kind, count, characters }) => characters <= count * LONGEST_AVERAGE[kind === 'array' ? kind : 'scalar'])
    .sort((a, b) => b.count - a.count || a.path.length - b.path.length)
    .filter(({ path }, at, all) => all.findIndex((other) => other.path.join() === path.join()) === at)
    .slice(0, MOST_MEMBERS);
}
