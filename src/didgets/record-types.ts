import { builtinTypeByOid, recordOf, T } from '../types/builtin-types.js';
import { quoteIdentifier } from '../types/identifiers.js';
import { arrayOf, withTypmod, type PgType } from '../types/pg-type.js';
import type { Catalog } from './catalog.js';
import type { Didget, TagDidget, TypeReference } from './records.js';

export function builtinType({ oid, typmod }: TypeReference): PgType | undefined {
  const type = builtinTypeByOid(oid);
  return type && withTypmod(type, typmod);
}

/** The OIDs of the types that a record defines. */
export function typeOidsOf(record: Didget): number[] {
  if (record.type === 'type') return [record.id, record.arrayType];
  return record.type === 'table' || record.type === 'view' ? [record.rowType, record.arrayType] : [];
}

/** The enum, domain or row type that a record defines, or the array of it. */
export function definedType(catalog: Catalog, record: Didget, oid: number): PgType | undefined {
  const [own, arrayOid] = typeOidsOf(record);
  const named = { oid: own, name: record.name, displayName: quoteIdentifier(record.name), arrayOid };
  let type: PgType;
  if (record.type !== 'type') {
    type = { ...recordOf(catalog.relation(record.id)?.columns ?? []), ...named, category: 'C' };
  } else if (record.subtype === 'enum') {
    const labels = record.labels.map(({ label }) => label);
    type = { ...named, kind: 'enum', category: 'E', length: 4, typmod: -1, labels };
  } else {
    const base = catalog.type(record.base);
    if (!base) return undefined;
    type = { ...base, ...named, preferred: false, base };
  }
  return oid === arrayOid ? arrayOf(type) : type;
}

/** Another session cannot see a temporary table, so it may drop an enum that the table uses. Labels are text. */
export function columnType(catalog: Catalog, reference: TypeReference, tag?: Didget): PgType {
  const type = catalog.type(reference) ?? T.text;
  return tag?.type === 'tag' && tag.form ? { ...type, form: tag.form } : type;
}

export function tagType(catalog: Catalog, tag: TagDidget): PgType {
  return columnType(catalog, tag.valueType, tag);
}
