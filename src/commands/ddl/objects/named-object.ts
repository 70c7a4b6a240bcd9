/** Finds an object of any kind by the node that DROP, COMMENT, GRANT and ALTER name it with. */

import type { Node, ObjectType } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { qualifiedName, type QualifiedName } from '../../../catalog/name-resolver.js';
import type { Didget } from '../../../didgets/records.js';
import { listItems, names } from '../../../planner/parse/syntax.js';
import { PgError } from '../../../types/pg-error.js';
import { findRoutine, isRoutineKind, missingRoutine } from '../routines/lookup.js';
import { findObject, findRelationRecord, missingObject, missingRelation, nameIn, objectKind } from './lookup.js';

const ATTACHED = { OBJECT_TRIGGER: 'sqlTrigger', OBJECT_POLICY: 'policy' } as const;

function isAttachedKind(type: ObjectType): type is keyof typeof ATTACHED {
  return type in ATTACHED;
}

/** A trigger or policy is named by its relation and then its own name. */
function attachedName(node: Node): { relation: QualifiedName; name: string } {
  const parts = names(listItems(node));
  return { relation: qualifiedName(parts.slice(0, -1)), name: parts.at(-1)! };
}

export function findNamed(type: ObjectType, node: Node, env: Environment, dropping = false): Didget | undefined {
  if ('ObjectWithArgs' in node && isRoutineKind(type)) return findRoutine(type, node.ObjectWithArgs, env);
  if (!isAttachedKind(type)) return findObject(type, nameIn(node), env, dropping);
  const { relation, name } = attachedName(node);
  const holder = findRelationRecord(relation, env);
  return holder && env.catalog.find(holder.id, name, ATTACHED[type]);
}

export function missingNamed(type: ObjectType, node: Node, env: Environment): PgError {
  if ('ObjectWithArgs' in node) return missingRoutine(type, node.ObjectWithArgs, env);
  if (!isAttachedKind(type)) return missingObject(type, nameIn(node), env);
  const { relation, name } = attachedName(node);
  if (!findRelationRecord(relation, env)) return missingRelation(relation, env);
  return new PgError('undefined_object', `${objectKind(type)} "${name}" for table "${relation.name}" does not exist`);
}

export function requireNamed(type: ObjectType, node: Node, env: Environment): Didget {
  const record = findNamed(type, node, env);
  if (record) return record;
  throw missingNamed(type, node, env);
}
