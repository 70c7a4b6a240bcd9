import { isTable, type Relation } from '../../didgets/catalog.js';
import { hasPrivilege } from '../../didgets/privileges.js';
import { BOOTSTRAP_ROLE } from '../../didgets/records.js';
import { T } from '../../types/builtin-types.js';
import { contentsOf, roleName, schemaName } from '../contents.js';
import { indexDefinition } from '../definitions.js';
import type { Environment } from '../environment.js';
import { hasTriggers, relkindOf } from '../relation-kinds.js';
import { forRole, fromRecords, type NamedRow, type RowSources } from '../row-source.js';
import { allSystemRelations } from '../system-relations.js';

/** The rows of pg_tables, pg_views or pg_matviews, whose columns start with `noun`. */
function listing(env: Environment, noun: string, relkind: string, more: (relation: Relation) => NamedRow): NamedRow[] {
  const identity = (schemaname: string, name: string, owner: number): NamedRow => ({
    schemaname,
    [`${noun}name`]: name,
    [`${noun}owner`]: roleName(env.catalog, owner),
    hasindexes: false,
    hasrules: false,
    hastriggers: false,
    rowsecurity: false,
  });
  return [
    ...contentsOf(env)
      .relations.filter((relation) => relkindOf(relation).replace('p', 'r') === relkind)
      .map((relation) => ({
        ...identity(relation.schema.name, relation.name, relation.record.owner),
        hasindexes: relation.indexes.length > 0,
        definition: () => env.planner.viewText(env, relation, false),
        ...more(relation),
      })),
    ...allSystemRelations()
      .filter(({ kind }) => kind === noun)
      .map(({ schema, name }) => identity(schema, name, BOOTSTRAP_ROLE)),
  ];
}

function sequenceRows(env: Environment): NamedRow[] {
  const { catalog, user } = env;
  return contentsOf(env).sequences.map((sequence) => ({
    schemaname: schemaName(catalog, sequence),
    sequencename: sequence.name,
    sequenceowner: roleName(catalog, sequence.owner),
    data_type: T[sequence.subtype].oid,
    start_value: BigInt(sequence.start),
    min_value: BigInt(sequence.min),
    max_value: BigInt(sequence.max),
    increment_by: BigInt(sequence.increment),
    cycle: sequence.cycle,
    cache_size: BigInt(sequence.cache),
    last_value: () => {
      const allowed = (['SELECT', 'USAGE'] as const).some((what) => hasPrivilege(catalog, user.id, sequence, what));
      const { value, called } = env.transaction.sequences.position(sequence);
      return allowed && called ? value : null;
    },
  }));
}

export const RELATION_VIEW_SOURCES: RowSources = {
  pg_tables: fromRecords((env) =>
    listing(env, 'table', 'r', (table) => ({
      hastriggers: () => hasTriggers(env.catalog, table),
      rowsecurity: isTable(table) && table.record.rowSecurity === true,
    })),
  ),
  pg_views: forRole((env) => listing(env, 'view', 'v', () => ({}))),
  pg_matviews: forRole((env) =>
    listing(env, 'matview', 'm', ({ record }) => ({ ispopulated: record.type === 'table' && !record.unpopulated })),
  ),
  pg_indexes: forRole((env) =>
    contentsOf(env).indexes.map((index) => ({
      schemaname: schemaName(env.catalog, index),
      tablename: env.catalog.require(index.table, 'table').name,
      indexname: index.name,
      indexdef: () => indexDefinition(env, index, false),
    })),
  ),
  pg_sequences: { ...forRole(sequenceRows), liveColumns: ['last_value'] },
};
