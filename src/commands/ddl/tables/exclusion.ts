import type { Constraint as ConstraintNode } from '@pgsql/types';
import { constraintDefinition } from '../../../catalog/definitions.js';
import type { Environment } from '../../../catalog/environment.js';
import { operatorClassOf } from '../../../catalog/operator-classes.js';
import type { Relation, Table } from '../../../didgets/catalog.js';
import { columnType } from '../../../didgets/record-types.js';
import type { IndexKey, KeyConstraint } from '../../../didgets/records.js';
import { bindPairTest } from '../../../planner/bind/pair-test.js';
import { parseOwn } from '../../../planner/parse/parse.js';
import { listItems, names, nodeAs, nodesAs } from '../../../planner/parse/syntax.js';
import { PgError } from '../../../types/pg-error.js';
import { keyName } from './index-keys.js';
import { createIndex, indexShape } from './indexes.js';

function checkedOperator(name: string, key: IndexKey, method: string, env: Environment): string {
  const type = columnType(env.catalog, key.type);
  bindPairTest(name, type, env);
  const { symmetric, familyName } = operatorClassOf(env, key.operatorClass, type, method)!;
  if (symmetric.includes(name)) return name;
  throw new PgError(
    'wrong_object_type',
    `operator ${name} is not a commutative member of operator family "${familyName}"`,
    {
      detail: 'The exclusion operator must be commutative, and related to the index operator class for the constraint.',
    },
  );
}

/** Makes the index of an EXCLUDE constraint, whose keys carry the operators. */
export async function exclusionConstraint(
  node: ConstraintNode,
  table: Table,
  env: Environment,
): Promise<Omit<KeyConstraint, 'id'>> {
  const { access_method: method = 'btree', conname: name } = node;
  const pairs = (node.exclusions ?? []).map(listItems);
  const included = names(node.including);
  if (table.record.partitionBy) {
    throw new PgError('feature_not_supported', 'exclusion constraints are not supported on partitioned tables', {
      location: node.location,
    });
  }
  if (method === 'gin' || method === 'brin') {
    throw new PgError('feature_not_supported', `access method "${method}" does not support exclusion constraints`);
  }
  const shape = indexShape(
    {
      accessMethod: method,
      indexParams: pairs.map(([element]) => element),
      indexIncludingParams: included.map((column) => ({ IndexElem: { name: column } })),
      whereClause: node.where_clause,
      options: node.options,
    },
    table,
    env,
  );
  const keys = shape.keys.map((key, at) => {
    const operator = names(listItems(pairs[at][1])).at(-1)!;
    return { ...key, excludedBy: checkedOperator(operator, key, method, env) };
  });
  const columnNames = [...pairs.map(([element]) => keyName(nodeAs(element, 'IndexElem')!)), ...included];
  const index = await createIndex(table, { ...shape, keys }, { name, label: 'excl', columnNames }, env);
  return { kind: 'exclusion', name: index.name, columns: keys.flatMap(({ column }) => column ?? []), index: index.id };
}

/** A relation's exclusion constraint as it would be written for another table, without its name. */
export function parsedExclusion(constraint: KeyConstraint, relation: Relation, env: Environment): ConstraintNode {
  const statement = parseOwn(`ALTER TABLE t ADD ${constraintDefinition(env, { constraint, relation }, false)}`);
  const [command] = nodesAs(nodeAs(statement, 'AlterTableStmt')!.cmds, 'AlterTableCmd');
  return nodeAs(command.def, 'Constraint')!;
}
