import { T } from '../../types/builtin-types.js';
import { arrayOf, type PgType } from '../../types/pg-type.js';
import { tableRecords } from '../build-records.js';
import { BOOTSTRAP_ROLE, type Didget, type SetDidget } from '../records.js';
import { STORE_ID } from './records.js';
import { STARTER_DROP_ZONES, STARTER_QUERIES, STARTER_TAGS } from './starter.js';

export { STORE_ID };

/** The Set that holds the pod's files, tags and sets. Its grants are those on `didgets.files`. */
export interface StoreRoot extends SetDidget {
  /** The Didgets with catalog records that have a tag or are in a set. One that is gone or unreadable is left out. */
  readonly linked?: readonly number[];
  /** Changes to the table of extensions. Null takes one out. */
  readonly kinds?: readonly (readonly [extension: string, kind: string | null])[];
}

/**
 * The hidden tables. The row key of `files` is the File Didget's id, and its `file.` columns are the built-in tags.
 * A stream is one version of a file's bytes; the row key of `uploads` is a stream that has no file yet.
 */
export const STORE_TABLES = {
  files: {
    owner: T.int8,
    stream: T.int8,
    'file.path': T.text,
    'file.name': T.text,
    'file.extension': T.text,
    'file.kind': T.text,
    'file.size': T.int8,
    'file.sha1': T.text,
    'file.modified': T.timestamptz,
    'file.created': T.timestamptz,
    'file.added': T.timestamptz,
  },
  chunks: { stream: T.int8, start: T.int8, bytes: T.bytea },
  uploads: { owner: T.int8, size: T.int8, touched: T.timestamptz },
  /** The files of watched folders, as they were when a workflow last had them. */
  watched: { workflow: T.int8, path: T.text, state: T.text },
  members: { set_id: T.int8, member: T.int8, position: T.int8 },
} as const;

export type StoreTable = keyof typeof STORE_TABLES;

export const isBuiltinTag = (name: string): boolean => name.includes('.') && name in STORE_TABLES.files;

type Place = Pick<Didget, 'name' | 'parent' | 'owner' | 'comment'>;

export function hiddenTableRecords(
  newId: () => number,
  place: Place,
  columns: Readonly<Record<string, PgType>>,
): Didget[] {
  const typed = Object.entries(columns).map(([name, { oid }]) => ({ name, type: { oid, typmod: -1 } }));
  return tableRecords(newId, { ...place, columns: typed });
}

/** A tag is a table of one 3D column, whose row key is the id of the Didget that carries the values. */
export function tagRecords(newId: () => number, place: Omit<Place, 'parent'>, type: PgType): Didget[] {
  return hiddenTableRecords(newId, { ...place, parent: STORE_ID }, { [place.name]: arrayOf(type) });
}

/** What a store begins with. */
export function storeRecords(): Didget[] {
  let last = STORE_ID;
  const newId = (): number => ++last;
  const place = { parent: STORE_ID, owner: BOOTSTRAP_ROLE };
  const trigger = (name: string, comment: string) =>
    ({ ...place, id: newId(), type: 'trigger', name, comment }) as const;
  return [
    { id: STORE_ID, type: 'set', subtype: 'store', name: 'files', parent: -1, owner: BOOTSTRAP_ROLE },
    ...Object.entries(STORE_TABLES).flatMap(([name, columns]) =>
      hiddenTableRecords(newId, { ...place, name }, columns),
    ),
    ...STARTER_TAGS.flatMap(([name, type, comment]) => tagRecords(newId, { ...place, name, comment }, type)),
    ...STARTER_DROP_ZONES.map(([name, comment, rules]): Didget => ({
      ...trigger(name, comment),
      subtype: 'drop_zone',
      ...rules,
    })),
    ...STARTER_QUERIES.map(([name, comment, sql]): Didget => ({
      ...trigger(name, comment),
      subtype: 'query',
      sql,
      searchPath: [],
    })),
  ];
}
