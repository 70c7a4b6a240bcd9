import { requireSet } from '../../didgets/file-store/sets/sets.js';
import type { DropZoneRules } from '../../didgets/file-store/records.js';
import { requireOwnTag } from '../../didgets/file-store/tags/tag.js';
import { fileKinds, OTHER_KIND } from '../../didgets/file-store/files/kinds.js';
import { accepts, isNamePattern, type DropZone } from '../../didgets/file-store/triggers.js';
import { T } from '../../types/builtin-types.js';
import { arrayOf } from '../../types/pg-type.js';
import { PgError } from '../../types/pg-error.js';
import { formatText, parseText } from '../../types/text-form.js';
import type { StatementContext } from '../../executor/statement.js';
import { definitionNamed, loadFiles } from './load-files.js';
import { namedTable, qualified } from '../../executor/named-table.js';
import { fileStoreReader } from '../files/open-store.js';
import type { Ids } from '../files/saved-sql.js';

type Text = string | null;

export interface GivenRules {
  readonly accept: readonly Text[] | null;
  /** A JSON object. */
  readonly tags: Text;
  readonly addTo: Text;
  readonly loadInto: Text;
  readonly definition: Text;
}

const invalid = (message: string, hint?: string): PgError => new PgError('invalid_parameter_value', message, { hint });

/** Checks all that can be checked before a file comes. */
export async function dropZoneRules(given: GivenRules, context: StatementContext): Promise<DropZoneRules> {
  const store = fileStoreReader(context);
  const kinds = new Set([...fileKinds(store.root).values(), OTHER_KIND]);
  for (const rule of given.accept ?? []) {
    if (rule !== null && (isNamePattern(rule) || kinds.has(rule))) continue;
    throw invalid(
      `"${rule ?? 'NULL'}" is neither a kind nor a name pattern`,
      `Write a pattern such as *.csv, or one of ${[...kinds].join(', ')}.`,
    );
  }
  if (given.loadInto !== null && given.definition !== null)
    throw invalid('a drop zone takes load_into or definition, not both');
  return {
    accept: (given.accept as string[] | null) ?? undefined,
    tags: given.tags === null ? undefined : await tagRules(given.tags, context),
    addTo: given.addTo === null ? undefined : requireSet(store, given.addTo, 'UPDATE').name,
    loadInto: given.loadInto === null ? undefined : qualified(namedTable(context, given.loadInto)),
    definition: given.definition === null ? undefined : definitionNamed(context, given.definition),
  };
}

async function tagRules(json: string, context: StatementContext): Promise<Record<string, string[]>> {
  if (!json.startsWith('{'))
    throw invalid('the tags of a drop zone must be a JSON object', 'For example: {"event.name": "Trip"}.');
  const pairs = await context.query(
    `SELECT key, item FROM jsonb_each($1) tags,
       jsonb_array_elements_text(CASE jsonb_typeof(value) WHEN 'array' THEN value ELSE jsonb_build_array(value) END) item`,
    [json],
  );
  const tags: Record<string, string[]> = {};
  for (const [name, value] of pairs as [string, Text][]) {
    const tag = requireOwnTag(fileStoreReader(context), name);
    if (value === null) throw invalid(`the value of tag "${name}" cannot be null`);
    parseText(tag.type, value, context.env.format);
    (tags[name] ??= []).push(value);
  }
  return tags;
}

/** Gives the files that the zone accepted. With no ids, a zone that loads nothing is offered every file. */
export async function runDropZone(zone: DropZone, ids: Ids, context: StatementContext): Promise<Ids> {
  const loads = (zone.loadInto ?? zone.definition) !== undefined;
  if (ids === null && loads) {
    throw new PgError('null_value_not_allowed', `drop zone "${zone.name}" needs the ids of the files to load`, {
      hint: 'Pass them to didgets.run, or put a step that chooses them before this one.',
    });
  }
  const list = (some: readonly bigint[]): string => formatText(arrayOf(T.int8), some, context.env.format);
  const offered = await (ids === null
    ? context.query('SELECT id, name FROM didgets.files ORDER BY id')
    : context.query('SELECT id, name FROM didgets.files WHERE id IN (SELECT unnest($1::int8[])) ORDER BY id', [
        list(ids),
      ]));
  const isAccepted = accepts(fileStoreReader(context), zone);
  const accepted = offered.filter(([, name]) => isAccepted(name as string)).map(([id]) => id as bigint);
  if (accepted.length === 0) return accepted;

  const each = 'FROM unnest($1::int8[]) id';
  for (const [name, values] of Object.entries(zone.tags ?? {}))
    for (const value of values)
      await context.query(`SELECT count(didgets.tag(id, $2, $3::text)) ${each}`, [list(accepted), name, value]);
  if (zone.addTo !== undefined)
    await context.query(`SELECT count(didgets.add_member($2, id)) ${each}`, [list(accepted), zone.addTo]);
  if (loads) await loadFiles(zone, accepted, context);
  return accepted;
}
