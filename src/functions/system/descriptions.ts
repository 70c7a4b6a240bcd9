import { compositeTypes } from '../../catalog/composite-types.js';
import { columnName, contentsOf, recordOf, relationOf } from '../../catalog/contents.js';
import type { Environment } from '../../catalog/environment.js';
import { classOid, SYSTEM_SCHEMAS } from '../../catalog/fixed-oids.js';
import { ObjectNamer } from '../../catalog/object-namer.js';
import { defaultOid } from '../../catalog/pg-catalog/attributes.js';
import { catalogOf } from '../../catalog/pg-catalog/dependencies.js';
import { relkindOf } from '../../catalog/relation-kinds.js';
import { listedFunctions, listedOperators } from '../../catalog/routines.js';
import { systemRelationByOid } from '../../catalog/system-relations.js';
import { PgError } from '../../types/pg-error.js';
import type { RegistryEntry } from '../registry/routine.js';
import { routineSignature } from './routine-names.js';
import { sessionFunction } from './session-function.js';
import { typeNameByOid } from './type-names.js';

const NOUNS = { r: 'table', p: 'table', m: 'materialized view', v: 'view', f: 'foreign table' };

/** `shared` picks databases and roles, or else what is in the current database. */
function comment(env: Environment, oid: number, catalog: string | undefined, shared: boolean): string | undefined {
  const record = recordOf(
    env,
    oid,
    'set',
    'table',
    'view',
    'index',
    'sequence',
    'type',
    'connector',
    'role',
    'routine',
    'extension',
    'collation',
    'sqlTrigger',
    'policy',
    'publication',
  );
  if (record)
    return (record.parent === 0) === shared && (catalog ?? catalogOf(record)) === catalogOf(record)
      ? record.comment
      : undefined;
  const isConstraint = !shared && (catalog ?? 'pg_constraint') === 'pg_constraint';
  return isConstraint ? contentsOf(env).constraints.get(oid)?.constraint.comment : undefined;
}

function columnComment(env: Environment, oid: number, number: number): string | undefined {
  if (number === 0) return comment(env, oid, 'pg_class', false);
  const columns =
    relationOf(env, oid)?.columns ?? compositeTypes(env).find(({ relation }) => relation === oid)?.attributes;
  return columns?.find((column) => column.number === number)?.comment;
}

function describeRelation(env: Environment, oid: number, column = 0): string | undefined {
  const relation = relationOf(env, oid);
  const noun = relation
    ? NOUNS[relkindOf(relation)]
    : (systemRelationByOid(oid)?.kind ?? recordOf(env, oid, 'index', 'sequence')?.type);
  const text = noun && `${noun} ${new ObjectNamer(env).relation(oid)}`;
  if (column === 0) return text;
  return relation?.columns.some(({ number }) => number === column)
    ? `column ${columnName(relation, column)} of ${text}`
    : undefined;
}

function describeObject(env: Environment, classId: number, oid: number, column: number): string | undefined {
  const namer = new ObjectNamer(env);
  const labelled = (noun: string, name: string | undefined): string | undefined => name && `${noun} ${name}`;
  const describers: Record<string, () => string | undefined> = {
    pg_class: () => describeRelation(env, oid, column),
    pg_type: () => labelled('type', typeNameByOid(namer, oid)),
    pg_proc: () => labelled('function', routineSignature(namer, listedFunctions(namer.env).get(oid))),
    pg_operator: () => labelled('operator', routineSignature(namer, listedOperators(namer.env).get(oid))),
    pg_namespace: () =>
      labelled('schema', (recordOf(env, oid, 'set') ?? SYSTEM_SCHEMAS.find((schema) => schema.oid === oid))?.name),
    pg_database: () => labelled('database', recordOf(env, oid, 'set')?.name),
    pg_authid: () => labelled('role', recordOf(env, oid, 'role')?.name),
    pg_foreign_server: () => labelled('server', recordOf(env, oid, 'connector')?.name),
    pg_rewrite: () => labelled('rule _RETURN on', describeRelation(env, recordOf(env, oid, 'schema')?.parent ?? 0)),
    pg_constraint: () => {
      const owned = contentsOf(env).constraints.get(oid);
      const table = owned?.relation ? ` on ${describeRelation(env, owned.relation.id)}` : '';
      return owned && `constraint ${owned.constraint.name}${table}`;
    },
    pg_attrdef: () =>
      contentsOf(env).relations.flatMap((relation) =>
        relation.columns
          .filter((item) => defaultOid(relation, item) === oid)
          .map(({ number }) => `default value for ${describeRelation(env, relation.id, number)}`),
      )[0],
  };
  const catalog = Object.keys(describers).find((name) => classOid(name) === classId);
  if (catalog || classId === 0) return catalog && describers[catalog]();
  throw new PgError('feature_not_supported', `describing an object of class ${classId} is not supported`);
}

export function descriptionEntries(): RegistryEntry[] {
  const own = (env: Environment, oid: number, catalog?: string): string | undefined =>
    comment(env, oid, catalog, false);
  return [
    sessionFunction('obj_description(oid) -> text', own),
    sessionFunction('obj_description(oid, name) -> text', own),
    sessionFunction('shobj_description(oid, name) -> text', (env, oid: number, catalog: string) =>
      comment(env, oid, catalog, true),
    ),
    sessionFunction('col_description(oid, int4) -> text', columnComment),
    sessionFunction('pg_describe_object(oid, oid, int4) -> text', describeObject),
  ];
}
