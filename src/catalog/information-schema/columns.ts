import type { Column, Relation } from '../../didgets/catalog.js';
import { columnType } from '../../didgets/record-types.js';
import type { CompositeDidget } from '../../didgets/type-records.js';
import { collationOf } from '../../types/collation.js';
import type { PgType } from '../../types/pg-type.js';
import { compositeTypes } from '../composite-types.js';
import { columnName } from '../contents.js';
import { expressionOf } from '../definitions.js';
import { domainDefault } from '../pg-catalog/types.js';
import type { NamedRow, RowSources, SystemColumn } from '../row-source.js';
import { typeDescription, typeIdentity, typeLimits, udtName } from './data-types.js';
import { viewed, yesOrNo, type Viewer } from './viewer.js';

/** Rows inherit what they share through their prototype, since copying 40 columns for each is most of the cost. */
function columnRows(viewer: Viewer): NamedRow[] {
  const { env } = viewer;
  const byType = new Map<string, NamedRow>();
  const typed = (type: PgType): NamedRow => {
    const key = `${type.oid} ${type.typmod} ${collationOf(type)?.oid}`;
    const shared = byType.get(key) ?? { ...typeDescription(viewer, type), table_catalog: env.database.name };
    byType.set(key, shared);
    return shared;
  };
  const row = (schema: string, table: string, number: number, column: SystemColumn & Partial<Column>): NamedRow => {
    const domain = column.type.base && env.catalog.get(column.type.oid);
    const notNull = column.notNull || (domain?.type === 'type' && domain.subtype === 'domain' && domain.notNull);
    return Object.assign(Object.create(typed(column.type)) as NamedRow, {
      table_schema: schema,
      table_name: table,
      column_name: column.name,
      ordinal_position: number,
      is_nullable: yesOrNo(!notNull),
      dtd_identifier: String(number),
      is_self_referencing: 'NO',
      is_identity: yesOrNo(column.identity),
      identity_cycle: 'NO',
      is_generated: column.generated ? 'ALWAYS' : 'NEVER',
      is_updatable: 'NO',
    });
  };
  const defined = viewer.relations().flatMap((relation) => {
    let writable: ReadonlySet<number> | undefined;
    const isWritable = (number: number): string =>
      yesOrNo((writable ??= env.planner.writableColumns(env, relation) ?? new Set()).has(number));
    return viewer.columns(relation).map((column) =>
      Object.assign(
        row(relation.schema.name, relation.name, column.number, column),
        generation(viewer, relation, column),
        {
          is_updatable: () => isWritable(column.number),
        },
      ),
    );
  });
  const system = viewer
    .systemRelations()
    .flatMap(({ schema, name, columns }) => columns.map((column, at) => row(schema, name, at + 1, column)));
  return [...defined, ...system];
}

function generation(
  { env }: Viewer,
  { id }: Relation,
  { default: given, generated, identity }: Column,
): NamedRow | undefined {
  if (given) return { column_default: () => env.planner.expressionText(env, { sql: given.sql }, false) };
  if (generated) return { generation_expression: () => expressionOf(env, id, generated) };
  if (!identity) return undefined;
  const sequence = env.catalog.require(identity.sequence, 'sequence');
  return {
    identity_generation: identity.always ? 'ALWAYS' : 'BY DEFAULT',
    identity_start: sequence.start,
    identity_increment: sequence.increment,
    identity_maximum: sequence.max,
    identity_minimum: sequence.min,
    identity_cycle: yesOrNo(sequence.cycle),
  };
}

/** A row for each column of the given relations for which `more` gives rows. */
function perColumn(
  viewer: Viewer,
  relations: readonly Relation[],
  more: (column: Column, relation: Relation) => NamedRow[],
): NamedRow[] {
  return relations.flatMap((relation) =>
    viewer.columns(relation).flatMap((column) =>
      more(column, relation).map((row) => ({
        ...viewer.named('table', relation.record),
        column_name: column.name,
        ...row,
      })),
    ),
  );
}

function elementTypes(viewer: Viewer): NamedRow[] {
  const element = (type: PgType, identifier: number): NamedRow[] =>
    type.element && !type.base
      ? [
          {
            ...typeIdentity(viewer, type.element),
            collection_type_identifier: `${identifier}`,
            dtd_identifier: `a${identifier}`,
          },
        ]
      : [];
  return [
    ...perColumn(viewer, viewer.relations(), ({ type, number }, { record }) =>
      element(type, number).map((row) => ({ ...row, ...viewer.named('object', record), object_type: 'TABLE' })),
    ),
    ...viewer.contents.types.flatMap((domain) =>
      domain.subtype === 'domain'
        ? element(viewer.env.catalog.type(domain.base)!, 1).map((row) => ({
            ...row,
            ...viewer.named('object', domain),
            object_type: 'DOMAIN',
            domain_default: () => domainDefault(viewer.env, domain),
          }))
        : [],
    ),
  ];
}

function compositesOf(viewer: Viewer): CompositeDidget[] {
  return compositeTypes(viewer.env).filter((type) => viewer.holds(type, ['USAGE']));
}

export const COLUMN_SOURCES: RowSources = {
  columns: viewed(columnRows),

  attributes: viewed((viewer) =>
    compositesOf(viewer).flatMap((record) =>
      record.attributes.map(({ name, number, type: reference }) => {
        const type = columnType(viewer.env.catalog, reference);
        return {
          ...viewer.named('udt', record),
          ...typeIdentity(viewer, type, 'attribute_udt'),
          ...typeLimits(type),
          attribute_name: name,
          ordinal_position: number,
          is_nullable: 'YES',
          dtd_identifier: String(number),
          is_derived_reference_attribute: 'NO',
        };
      }),
    ),
  ),

  user_defined_types: viewed((viewer) =>
    compositesOf(viewer).map((record) => ({
      ...viewer.named('user_defined_type', record),
      user_defined_type_category: 'STRUCTURED',
      is_instantiable: 'YES',
    })),
  ),

  element_types: viewed(elementTypes),

  data_type_privileges: viewed((viewer) =>
    perColumn(viewer, viewer.relations(), ({ number }, { record }) => [
      { ...viewer.named('object', record), object_type: 'TABLE', dtd_identifier: String(number) },
    ]),
  ),

  column_udt_usage: viewed((viewer) =>
    perColumn(viewer, viewer.ownRelations(), ({ type }) => [viewer.named('udt', udtName(viewer, type.base ?? type))]),
  ),

  column_domain_usage: viewed((viewer) =>
    perColumn(viewer, viewer.relations(), ({ type }) =>
      type.base && viewer.owns(viewer.env.catalog.require(type.oid, 'type'))
        ? [viewer.named('domain', udtName(viewer, type))]
        : [],
    ),
  ),

  column_column_usage: viewed((viewer) =>
    perColumn(viewer, viewer.ownRelations(), ({ name, generated }, relation) =>
      (generated?.dependencies ?? []).flatMap(({ id, column }) =>
        id === relation.id && column ? [{ column_name: columnName(relation, column), dependent_column: name }] : [],
      ),
    ),
  ),

  column_options: viewed((viewer) =>
    perColumn(viewer, viewer.relations(), ({ options = {} }) =>
      Object.entries(options).map(([name, value]) => ({ option_name: name, option_value: value })),
    ),
  ),
};
