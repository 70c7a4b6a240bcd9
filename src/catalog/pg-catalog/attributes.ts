import type { Catalog, Column, Relation } from '../../didgets/catalog.js';
import { parentOf } from '../../didgets/partitions.js';
import { columnType } from '../../didgets/record-types.js';
import type { IndexDidget, IndexKey, SchemaDidget } from '../../didgets/records.js';
import type { CompositeDidget } from '../../didgets/type-records.js';
import { T } from '../../types/builtin-types.js';
import type { PgType } from '../../types/pg-type.js';
import { listedTypmod } from '../../types/shaped-array.js';
import { aclItems } from '../acl.js';
import { collationOid } from '../collations.js';
import { contentsOf, optionList } from '../contents.js';
import type { Environment } from '../environment.js';
import { derivedOid } from '../fixed-oids.js';
import { nodeTree } from '../planner-services.js';
import { fromRecords, type NamedRow, type RowSources, type SystemColumn } from '../row-source.js';
import { allSystemRelations } from '../system-relations.js';
import { listedType, typeFacts } from '../type-facts.js';

export const SEQUENCE_COLUMNS: readonly SystemColumn[] = [
  { name: 'last_value', type: T.int8, notNull: true },
  { name: 'log_cnt', type: T.int8, notNull: true },
  { name: 'is_called', type: T.bool, notNull: true },
];

/** Listed for tools that expect them. Of these a query can read only tableoid. */
const SYSTEM_ATTRIBUTES = Object.entries({ ctid: 27, xmin: 28, cmin: 29, xmax: 28, cmax: 29, tableoid: 26 }).map(
  ([name, oid]) => [name, listedType(oid)!] as const,
);

/** The OID of a column's row in pg_attrdef. */
export function defaultOid(relation: Relation, column: Pick<Column, 'tag' | 'number'>): number {
  return column.tag ?? derivedOid('default', relation.id, column.number);
}

/** atttypmod: a domain's modifier belongs to the domain, not to the column. */
function declaredTypmod(type: PgType): number {
  return type.base || type.element?.base ? -1 : listedTypmod(type);
}

type Attribute = SystemColumn & Partial<Omit<Column, 'name' | 'type'>>;

function attributeRow(catalog: Catalog, relation: number, number: number, column: Attribute, xmin?: number): NamedRow {
  const { type, identity, generated, grants } = column;
  const facts = typeFacts(type);
  return {
    xmin,
    attrelid: relation,
    attname: column.name,
    atttypid: type.oid,
    attstattarget: -1,
    attlen: facts.typlen,
    attnum: number,
    attndims: type.flat ? 2 : type.element && !type.vector && !type.base ? 1 : 0,
    attcacheoff: -1,
    atttypmod: declaredTypmod(type),
    attbyval: facts.typbyval,
    attalign: facts.typalign,
    attstorage: facts.typstorage,
    attnotnull: column.notNull,
    atthasdef: column.default !== undefined || generated !== undefined,
    attidentity: identity && (identity.always ? 'a' : 'd'),
    attgenerated: generated && 's',
    attislocal: true,
    attcollation: collationOid(type),
    attacl: grants?.length ? aclItems(catalog, grants) : null,
    attfdwoptions: column.options && optionList(column.options),
  };
}

/** Rows last as long as their Schema Didget, unless they name roles. */
const UNCHANGED = new WeakMap<SchemaDidget, NamedRow[]>();
let systemAttributes: NamedRow[] | undefined;

/** A dropped column keeps its row, since clients count on the numbers having no gaps. */
function numberedRows(
  catalog: Catalog,
  id: number,
  columns: readonly (Attribute & { number: number })[],
  last: number,
  version?: number,
): NamedRow[] {
  const byNumber = new Map(columns.map((column) => [column.number, column]));
  return Array.from({ length: last }, (_, at) => {
    const column = byNumber.get(at + 1);
    if (column) return attributeRow(catalog, id, at + 1, column, version);
    const gone = { name: `........pg.dropped.${at + 1}........`, type: T.int4 };
    return { ...attributeRow(catalog, id, at + 1, gone, version), atttypid: 0, attstattarget: 0, attisdropped: true };
  });
}

function compositeAttributes(
  catalog: Catalog,
  { relation, attributes, lastAttribute, version }: CompositeDidget,
): NamedRow[] {
  const columns = attributes.map((attribute) => ({ ...attribute, type: columnType(catalog, attribute.type) }));
  return numberedRows(catalog, relation, columns, lastAttribute, version);
}

function relationAttributes(catalog: Catalog, relation: Relation): NamedRow[] {
  const definition = catalog.require(relation.record.definition, 'schema');
  const known = UNCHANGED.get(definition);
  if (known) return known;
  const { id, columns } = relation;
  const { lastColumn, version } = definition;
  const rows = numberedRows(catalog, id, columns, lastColumn, version);
  if (relation.record.subtype !== 'local') {
    const system = ([name, type]: readonly [string, PgType], at: number): NamedRow => ({
      ...attributeRow(catalog, id, -1 - at, { name, type, notNull: true }, version),
      attstattarget: 0,
    });
    rows.push(...SYSTEM_ATTRIBUTES.map(system));
  }
  if (!columns.some(({ grants }) => grants)) UNCHANGED.set(definition, rows);
  return rows;
}

/** A partition's columns are its parent's. */
function asInherited(row: NamedRow): NamedRow {
  return (row.attnum as number) < 0 || row.attisdropped ? row : { ...row, attislocal: false, attinhcount: 1 };
}

/** An index of these kinds lists the parts or the hash of a value in place of the value. */
function indexedType(type: PgType, method: string): PgType {
  return method === 'hash' ? T.int4 : method === 'gin' ? (type.element ?? T.text) : type;
}

function indexAttributes(
  catalog: Catalog,
  { table, keys, include = [], method, columnNames }: IndexDidget,
): SystemColumn[] {
  const { columns } = catalog.require(catalog.require(table, 'table').definition, 'schema');
  const parts: Partial<IndexKey>[] = [...keys, ...include.map((column) => ({ column }))];
  return parts.map((part, at) => {
    const column = columns.find(({ number }) => number === part.column);
    return {
      name: columnNames?.[at] ?? column?.name ?? 'expr',
      type: indexedType(columnType(catalog, part.type ?? column!.type), method),
    };
  });
}

function attributeRows(env: Environment): NamedRow[] {
  const { catalog } = env;
  const { relations, indexes, sequences, types } = contentsOf(env);
  const numbered = (id: number, columns: readonly SystemColumn[], xmin?: number): NamedRow[] =>
    columns.map((column, at) => attributeRow(catalog, id, at + 1, column, xmin));
  return [
    ...relations.flatMap((relation) => {
      const rows = relationAttributes(catalog, relation);
      return parentOf(relation, catalog) ? rows.map(asInherited) : rows;
    }),
    ...indexes.flatMap((index) => numbered(index.id, indexAttributes(catalog, index), index.version)),
    ...types.flatMap((type) => (type.subtype === 'composite' ? compositeAttributes(catalog, type) : [])),
    ...sequences.flatMap((sequence) => numbered(sequence.id, SEQUENCE_COLUMNS, sequence.version)),
    ...(systemAttributes ??= allSystemRelations().flatMap((relation) => numbered(relation.oid, relation.columns))),
  ];
}

export const ATTRIBUTE_SOURCES: RowSources = {
  pg_attribute: fromRecords(attributeRows),

  pg_attrdef: fromRecords((env) =>
    contentsOf(env).relations.flatMap((relation) =>
      env.catalog.require(relation.record.definition, 'schema').columns.flatMap((column) => {
        const stored = column.default ?? column.generated;
        if (!stored) return [];
        return {
          oid: defaultOid(relation, column),
          xmin: env.catalog.get(relation.record.definition)?.version,
          adrelid: relation.id,
          adnum: column.number,
          adbin: () => nodeTree([{ sql: stored.sql, relation: column.generated && relation.id }]),
        };
      }),
    ),
  ),
};
