/** The functions that describe partitioned tables. */

import { relationOf } from '../../catalog/contents.js';
import type { Environment } from '../../catalog/environment.js';
import { boundDefinition, partitionKeyDefinition } from '../../catalog/pg-catalog/partitions.js';
import { isTable, type Table } from '../../didgets/catalog.js';
import { partitionsOf } from '../../didgets/partitions.js';
import { ancestorsOf, parentOf } from '../../didgets/partitions.js';
import { hashRemainder } from '../../types/partition-hash.js';
import { baseType } from '../../types/pg-type.js';
import type { Row, Value } from '../../types/value.js';
import { fn } from '../registry/define.js';
import type { RegistryEntry } from '../registry/routine.js';
import { sessionFunction, VOLATILE } from './session-function.js';

function tableOf(env: Environment, oid: number): Table | undefined {
  const relation = relationOf(env, oid);
  return relation && isTable(relation) && (relation.record.partitionBy ?? relation.record.partitionOf)
    ? relation
    : undefined;
}

export function boundText(env: Environment, oid: number): string {
  const table = tableOf(env, oid);
  const parent = table && parentOf(table, env.catalog);
  return parent ? boundDefinition(env, parent, table.record.partitionOf!.bound) : '';
}

function lineage(env: Environment, oid: number): number[] {
  const table = tableOf(env, oid);
  return table ? [table, ...ancestorsOf(table, env.catalog)].map(({ id }) => id) : [];
}

/** Level by level, from the given table down. */
function tree(env: Environment, oid: number): Row[] {
  const root = tableOf(env, oid);
  const found = root ? [{ table: root, level: 0 }] : [];
  for (const { table, level } of found)
    found.push(...partitionsOf(table, env.catalog).map((child) => ({ table: child, level: level + 1 })));
  return found.map(({ table, level }) => [
    table.id,
    table.record.partitionOf?.table ?? null,
    !table.record.partitionBy,
    level,
  ]);
}

export function partitionEntries(): RegistryEntry[] {
  return [
    sessionFunction('pg_get_partkeydef(oid) -> text', (env, oid: number) => {
      const table = tableOf(env, oid);
      return table?.record.partitionBy && partitionKeyDefinition(env, table);
    }),
    sessionFunction('pg_get_partition_constraintdef(oid) -> text', (env, oid: number) => {
      const table = tableOf(env, oid);
      return table?.record.partitionOf && env.planner.partitionConstraintText(env, table);
    }),
    sessionFunction('pg_partition_root(regclass) -> regclass', (env, oid: number) => lineage(env, oid).at(-1)),
    sessionFunction('pg_partition_ancestors(partitionid regclass) -> setof (relid regclass)', lineage, VOLATILE),
    sessionFunction(
      'pg_partition_tree(rootrelid regclass) -> setof (relid regclass, parentrelid regclass, isleaf bool, level int4)',
      tree,
      VOLATILE,
    ),
    fn('satisfies_hash_partition(oid, int4, int4, variadic any) -> bool', {
      // Bounds are checked when they are declared, so this takes its arguments on trust.
      internal: true,
      strict: false,
      prepare({ argTypes }) {
        const types = argTypes.slice(3).map(baseType);
        return (_table: Value, modulus: number, remainder: number, ...key: Value[]) =>
          hashRemainder(types, key, modulus) === remainder;
      },
    }),
  ];
}
