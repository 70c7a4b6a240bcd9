import { builtinTypeByOid, recordOf, T } from '../types/builtin-types.js';
import {
  builtinCollations,
  effectiveCollation,
  isCollatable,
  rulesOf,
  withCollation,
  type NamedCollation,
} from '../types/collation.js';
import { quoteIdentifier } from '../types/identifiers.js';
import { arrayOf, withTypmod, type PgType } from '../types/pg-type.js';
import { shapedArrayOf } from '../types/shaped-array.js';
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

/** The enum, domain, composite or row type that a record defines, or the array of it. */
export function definedType(catalog: Catalog, record: Didget, oid: number): PgType | undefined {
  const [own, arrayOid] = typeOidsOf(record);
  const named = { oid: own, name: record.name, displayName: quoteIdentifier(record.name), arrayOid };
  let type: PgType;
  if (record.type !== 'type') {
    type = { ...recordOf(catalog.relation(record.id)?.columns ?? []), ...named, category: 'C' };
  } else if (record.subtype === 'enum') {
    const labels = record.labels.map(({ label }) => label);
    type = { ...named, kind: 'enum', category: 'E', length: 4, typmod: -1, labels };
  } else if (record.subtype === 'composite') {
    const fields = record.attributes.map(({ name, type: reference }) => ({
      name,
      type: columnType(catalog, reference),
    }));
    type = { ...recordOf(fields), ...named, category: 'C' };
  } else {
    const base = referencedType(catalog, record.base);
    if (!base) return undefined;
    type = { ...base, ...named, preferred: false, base };
  }
  return oid === arrayOid ? arrayOf(type) : type;
}

export function namedCollation(catalog: Catalog, oid: number): NamedCollation | undefined {
  const record = catalog.get(oid);
  if (record?.type !== 'collation') return builtinCollations().get(oid);
  const { name, subtype, locale, nondeterministic } = record;
  return { oid, name, provider: subtype === 'icu' ? 'i' : 'c', locale, nondeterministic };
}

/** With the reference's collation or dimensions. */
function referencedType(catalog: Catalog, reference: TypeReference): PgType | undefined {
  const type = catalog.type(reference);
  const collation = reference.collation === undefined ? undefined : namedCollation(catalog, reference.collation);
  if (type && reference.dimensions) return shapedArrayOf(type) ?? type;
  return type && collation ? withCollation(type, rulesOf(collation)) : type;
}

function databaseOf(catalog: Catalog, record: Didget): Didget {
  const parent = catalog.get(record.parent);
  return parent ? databaseOf(catalog, parent) : record;
}

/** Another session cannot see a temporary table, so it may drop an enum that the table uses. Labels are text. */
export function columnType(catalog: Catalog, reference: TypeReference, tag?: Didget): PgType {
  const type = referencedType(catalog, reference) ?? T.text;
  if (tag?.type !== 'tag') return type;
  if (tag.form) return { ...type, form: tag.form };
  const database = isCollatable(type) ? databaseOf(catalog, tag) : undefined;
  return database?.type === 'set' ? withCollation(type, effectiveCollation(type, database)) : type;
}

export function tagType(catalog: Catalog, tag: TagDidget): PgType {
  return columnType(catalog, tag.valueType, tag);
}
