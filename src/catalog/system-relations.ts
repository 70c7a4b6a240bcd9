import { builtinTypeByName, T } from '../types/builtin-types.js';
import { arrayOf } from '../types/pg-type.js';
import { DIDGETS_RELATIONS } from './didgets-schema/index.js';
import { readFacts } from './facts/read-facts.js';
import { RELATIONS } from './facts/relations.generated.js';
import { FIRST_DIDGETS_RELATION } from './fixed-oids.js';
import { informationSchemaSources } from './information-schema/index.js';
import { pgCatalogSources } from './pg-catalog/index.js';
import { cellReader, fromRecords, rowsOf, type RowSource, type SystemColumn } from './row-source.js';
import type { SystemRelation } from './system-relation.js';

export { SYSTEM_SCHEMAS } from './fixed-oids.js';

const HIDDEN_COLUMNS: readonly SystemColumn[] = [
  { name: 'tableoid', type: T.oid },
  { name: 'xmin', type: T.xid },
];
/** The transaction id that Postgres gives to what has always been there. */
const BOOTSTRAP_XID = 1;
const ANY_ARRAY = { ...arrayOf(T.text), oid: T.anyarray.oid };
const EMPTY = fromRecords(() => []);

interface Index {
  readonly byName: ReadonlyMap<string, SystemRelation>;
  readonly byOid: ReadonlyMap<number, SystemRelation>;
}

let built: Index | undefined;

/** Built at first use, since pg_class lists these relations and so imports this file. */
function index(): Index {
  if (built) return built;
  const sources = { pg_catalog: pgCatalogSources(), information_schema: informationSchemaSources() };
  const relations = readFacts(RELATIONS).map(([oid, qualified, relkind, ...columns]) => {
    const [schema, name] = qualified.split('.') as [keyof typeof sources, string];
    const kind = relkind === 'r' ? 'table' : 'view';
    return define({ oid: Number(oid), schema, name, kind }, columns.map(columnOf), sources[schema][name] ?? EMPTY);
  });
  DIDGETS_RELATIONS.forEach(({ name, columns, source = EMPTY, scan }, at) => {
    relations.push(
      define({ oid: FIRST_DIDGETS_RELATION + at, schema: 'didgets', name, kind: 'view', scan }, columns, source),
    );
  });
  return (built = {
    byName: new Map(relations.map((relation) => [`${relation.schema}.${relation.name}`, relation])),
    byOid: new Map(relations.map((relation) => [relation.oid, relation])),
  });
}

/** The few types that we lack occur only in columns that are always NULL, and stand as text. */
function columnOf(fact: string): SystemColumn {
  const [name, declared] = fact.split(':');
  const typeName = declared.replace('!', '');
  const type = typeName === 'anyarray' ? ANY_ARRAY : (builtinTypeByName(typeName) ?? T.text);
  return { name, type, notNull: declared.endsWith('!') };
}

function define(
  identity: Pick<SystemRelation, 'oid' | 'schema' | 'name' | 'kind' | 'scan'>,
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

export function findSystemRelation(schema: string, name: string): SystemRelation | undefined {
  return index().byName.get(`${schema}.${name}`);
}

export function systemRelationByOid(oid: number): SystemRelation | undefined {
  return index().byOid.get(oid);
}

export function allSystemRelations(): SystemRelation[] {
  return [...index().byOid.values()];
}
