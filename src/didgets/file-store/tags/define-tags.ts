import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import type { PgType } from '../../../types/pg-type.js';
import { hasRole } from '../../privileges.js';
import { tagRecords } from '../layout.js';
import type { FileStoreWriter } from '../file-store-writer.js';
import { findTag, requireOwnTag, requireTag } from './tag.js';

const TAG_NAME = /^\p{L}[\p{L}\p{M}\p{N}_-]{0,62}\.\p{L}[\p{L}\p{M}\p{N}_-]{0,62}$/u;
const TYPES = [
  T.text,
  T.bool,
  T.int2,
  T.int4,
  T.int8,
  T.numeric,
  T.float8,
  T.date,
  T.time,
  T.timestamp,
  T.timestamptz,
  T.uuid,
];

/** Gives the tag's id. Defining a tag again with the same type changes nothing. */
export async function defineTag(store: FileStoreWriter, name: string, type: PgType, comment?: string): Promise<number> {
  store.require('INSERT');
  if (!TAG_NAME.test(name)) {
    throw new PgError('invalid_name', `invalid tag name "${name}"`, {
      hint: 'A tag name has two parts of letters, digits, "_" and "-", each starting with a letter: person.firstName.',
    });
  }
  if (type.typmod !== -1 || !TYPES.some(({ oid }) => oid === type.oid)) {
    throw new PgError(
      'feature_not_supported',
      `a tag cannot have type ${type.displayName}${type.typmod === -1 ? '' : ' with a modifier'}`,
      {
        hint: `The types are ${TYPES.map(({ displayName }) => displayName).join(', ')}.`,
      },
    );
  }
  const existing = findTag(store, name);
  if (existing?.type.oid === type.oid) return existing.id;
  if (existing) {
    throw new PgError('duplicate_object', `tag "${name}" already exists with type ${existing.type.displayName}`);
  }
  const { transaction } = store;
  await transaction.put(...tagRecords(() => transaction.newId(), { name, owner: store.role, comment }, type));
  return requireTag(store, name).id;
}

/** Removes a tag and all its values. */
export async function dropTag(store: FileStoreWriter, name: string): Promise<void> {
  const { record } = requireOwnTag(store, name).table;
  if (!hasRole(store.catalog, store.role, record.owner)) {
    throw new PgError('insufficient_privilege', `must be owner of tag ${name}`);
  }
  await store.transaction.remove(record.id);
}
