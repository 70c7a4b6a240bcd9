/**
 * The system relations: `pg_catalog`, `information_schema` and the `didgets` schema. None is stored. Their columns are
 * Postgres 15's (`facts`), and their rows are derived from the pod's records when a query reads them.
 */

import { builtinTypeByName, T } from '../types/builtin-types.js';
import { arrayOf } from '../types/pg-type.js';
import { DEFINITIONS } from './didgets-schema/definitions.js';
import type { DidgetsRelation } from './didgets-schema/didgets-relation.js';
import { RECORDS } from './didgets-schema/records.js';
import { readFacts } from './facts/read-facts.js';
import { RELATIONS } from './facts/relations.generated.js';
import { FIRST_DIDGETS_RELATION } from './fixed-oids.js';
import { informationSchemaSources } from './information-schema/index.js';
import { pgCatalogSources } from './pg-catalog/index.js';
import { cellReader, fromRecords, rowsOf, type RowSource, type RowSources, type SystemColumn } from './row-source.js';
import type { SystemRelation } from './system-relation.js';

const HIDDEN_COLUMNS: readonly SystemColumn[] = [
  { name: 'tableoid', type: T.oid },
  { name: 'xmin', type: T.xid },
];
/** The transaction id that Postgres gives to what has always been there. */
const BOOTSTRAP_XID = 1;
const ANY_ARRAY = { ...arrayOf(T.text), oid: T.anyarray.oid };
const EMPTY = fromRecords(() => []);

/** `ofFeatures` are further relations of the `didgets` schema, and `catalogRows` fill some of `pg_catalog`. */
export function systemRelations(
  ofFeatures: readonly DidgetsRelation[],
  catalogRows: RowSources = {},
): SystemRelation[] {
  const sources = {
    pg_catalog: { ...pgCatalogSources(), ...catalogRows },
    information_schema: informationSchemaSources(),
  };
  const ofPostgres = readFacts(RELATIONS).map(([oid, qualified, relkind, ...columns]) => {
    const [schema, name] = qualified.split('.') as [keyof typeof sources, string];
    const kind = relkind === 'r' ? 'table' : 'view';
    return define({ oid: Number(oid), schema, name, kind }, columns.map(columnOf), sources[schema][name] ?? EMPTY);
  });
  const own = [RECORDS, DEFINITIONS, ...ofFeatures].sort((a, b) => a.number - b.number);
  const clash = own.find(({ number }, at) => number === own[at - 1]?.number);
  if (clash) throw new Error(`didgets.${clash.name} has the number of another relation`);
  return [
    ...ofPostgres,
    ...own.map(({ number, name, alias, columns, source = EMPTY, scan }) =>
      define(
        { oid: FIRST_DIDGETS_RELATION + number, schema: 'didgets', name, alias, kind: 'view', scan },
        columns,
        source,
      ),
    ),
  ];
}

/** The few types that we lack occur only in columns that are always NULL, and stand as text. */
function columnOf(fact: string): SystemColumn {
  const [name, declared] = fact.split(':');
  const typeName = declared.replace('!', '');
  const type = typeName === 'anyarray' ? ANY_ARRAY : (builtinTypeByName(typeName) ?? T.text);
  return { name, type, notNull: declared.endsWith('!') };
}

function define(
  identity: Pick<SystemRelation, 'oid' | 'schema' | 'name' | 'alias' | 'kind' | 'scan'>,
  columns: readonly SystemColumn[],
  source: RowSource,
): SystemRelation {
  const hiddenColumns = identity.kind === 'table' ? HIDDEN_COLUMNS : [];
  const all = [...columns, ...hiddenColumns];
  return {
    ...identity,
    columns,
    hiddenColumns,
    hasRows: source !== EMPTY,
    async list(env, positions) {
      const { rows, version } = await rowsOf(
        source,
        env,
        positions.map((at) => all[at].name),
      );
      const fixed = { tableoid: identity.oid, xmin: BOOTSTRAP_XID };
      return { identity: rows, length: rows.length, version, reader: (at) => cellReader(rows, all[at], fixed) };
    },
  };
}
