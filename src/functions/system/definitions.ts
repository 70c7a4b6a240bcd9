import { contentsOf, recordOf, relationOf } from '../../catalog/contents.js';
import { constraintDefinition, indexColumns, indexDefinition } from '../../catalog/definitions.js';
import type { Environment } from '../../catalog/environment.js';
import { ObjectNamer } from '../../catalog/object-namer.js';
import { triggerDefinition } from '../../catalog/pg-catalog/triggers.js';
import type { ExpressionSource } from '../../catalog/planner-services.js';
import { PgError } from '../../types/pg-error.js';
import type { RegistryEntry } from '../registry/routine.js';
import { relationOidByName } from './object-names.js';
import { boundText, partitionEntries } from './partitions.js';
import { sessionFunction } from './session-function.js';

/** These describe extended statistics and replicas, none of which a pod has. */
const OF_ABSENT_OBJECTS = [
  'pg_get_statisticsobjdef(oid) -> text',
  'pg_get_statisticsobjdef_columns(oid) -> text',
  'pg_get_statisticsobjdef_expressions(oid) -> text[]',
];

function viewDefinition(env: Environment, view: number | string, pretty: boolean | number = false): string | undefined {
  const relation = relationOf(env, typeof view === 'string' ? relationOidByName(env, view) : view);
  return relation && env.planner.viewText(env, relation, pretty !== false);
}

function ruleDefinition(env: Environment, oid: number, pretty = false): string | undefined {
  const view = recordOf(env, oid, 'schema')?.parent;
  const query = view && viewDefinition(env, view, pretty);
  if (!view || !query) return undefined;
  const name = new ObjectNamer(env, pretty ? 'when needed' : 'always').relation(view);
  return `CREATE RULE "_RETURN" AS\n    ON SELECT TO ${name} DO INSTEAD ${query}`;
}

function sourcesOf(tree: string): ExpressionSource[] {
  try {
    const sources = JSON.parse(tree) as ExpressionSource[];
    if (sources.every(({ sql }) => typeof sql === 'string')) return sources;
  } catch {
    // Refused below, like any other text that the catalog did not write.
  }
  throw new PgError('invalid_parameter_value', 'input is not an expression from the catalog');
}

function expression(env: Environment, tree: string, relation: number, pretty = false): string | null {
  if (relation !== 0 && !new ObjectNamer(env).relationName(relation)) return null;
  return sourcesOf(tree)
    .map((source) =>
      source.boundOf ? boundText(env, source.boundOf) : env.planner.expressionText(env, source, pretty),
    )
    .join(', ');
}

function constraint(env: Environment, oid: number, pretty = false): string | undefined {
  const owned = contentsOf(env).constraints.get(oid);
  return owned && constraintDefinition(env, owned, pretty);
}

function trigger(env: Environment, oid: number, pretty = false): string | undefined {
  const record = recordOf(env, oid, 'sqlTrigger');
  return record && triggerDefinition(env, record, pretty);
}

function index(env: Environment, oid: number, column = 0, pretty = false): string | undefined {
  const record = recordOf(env, oid, 'index');
  return (
    record &&
    (column === 0 ? indexDefinition(env, record, pretty) : (indexColumns(env, record, pretty)[column - 1] ?? ''))
  );
}

export function definitionEntries(): RegistryEntry[] {
  return [
    ...['oid', 'text', 'oid, bool', 'text, bool', 'oid, int4'].map((args) =>
      sessionFunction(`pg_get_viewdef(${args}) -> text`, viewDefinition),
    ),
    ...['', ', bool'].flatMap((pretty) => [
      sessionFunction(`pg_get_ruledef(oid${pretty}) -> text`, ruleDefinition),
      sessionFunction(`pg_get_expr(pg_node_tree, oid${pretty}) -> text`, expression),
      sessionFunction(`pg_get_triggerdef(oid${pretty}) -> text`, trigger),
      sessionFunction(`pg_get_constraintdef(oid${pretty}) -> text`, constraint),
    ]),
    sessionFunction('pg_get_indexdef(oid) -> text', index),
    sessionFunction('pg_get_indexdef(oid, int4, bool) -> text', index),
    ...OF_ABSENT_OBJECTS.map((signature) => sessionFunction(signature, () => null)),
    ...partitionEntries(),
  ];
}
