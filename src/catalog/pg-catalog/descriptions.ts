import type { Catalog } from '../../didgets/catalog.js';
import type { Didget } from '../../didgets/records.js';
import { collationRecords } from '../collations.js';
import { compositeTypes } from '../composite-types.js';
import { contentsOf, databasesOf, type Scope } from '../contents.js';
import { classOid } from '../fixed-oids.js';
import { fromRecords, type RowSources } from '../row-source.js';
import { installedExtensions } from '../user-routines.js';
import { catalogOf } from './dependencies.js';
import { ALWAYS_INSTALLED } from './extensions.js';

export type Description = {
  readonly objoid: number;
  readonly classoid: number;
  readonly objsubid: number;
  readonly description: string;
};

function described(catalog: string, objoid: number, description: string | undefined, objsubid = 0): Description[] {
  return description === undefined ? [] : [{ objoid, classoid: classOid(catalog), objsubid, description }];
}

function ofRecords(records: readonly Didget[]): Description[] {
  return records.flatMap((record) => described(catalogOf(record), record.id, record.comment));
}

export function descriptions(scope: Scope): Description[] {
  const { schemas, relations, indexes, sequences, types, connectors, constraints, routines, triggers, policies } =
    contentsOf(scope);
  return [
    ...ofRecords([
      ...schemas,
      ...relations.map(({ record }) => record),
      ...indexes,
      ...sequences,
      ...types,
      ...connectors,
      ...routines,
      ...triggers,
      ...policies,
      ...installedExtensions(scope),
      ...collationRecords(scope),
      ...scope.catalog.all('publication').filter(({ parent }) => parent === scope.database.id),
    ]),
    ...compositeTypes(scope).flatMap(({ relation, attributes }) =>
      attributes.flatMap(({ comment, number }) => described('pg_class', relation, comment, number)),
    ),
    ...ALWAYS_INSTALLED.flatMap(({ oid, comment }) => described('pg_extension', oid, comment)),
    ...relations.flatMap(({ id, columns }) =>
      columns.flatMap(({ comment, number }) => described('pg_class', id, comment, number)),
    ),
    ...[...constraints.values()].flatMap(({ constraint }) =>
      described('pg_constraint', constraint.id, constraint.comment),
    ),
  ];
}

export function sharedDescriptions(catalog: Catalog): Description[] {
  return ofRecords([...databasesOf(catalog), ...catalog.all('role')]);
}

export const DESCRIPTION_SOURCES: RowSources = {
  pg_description: fromRecords(descriptions),
  pg_shdescription: fromRecords((env) => sharedDescriptions(env.catalog)),
};
