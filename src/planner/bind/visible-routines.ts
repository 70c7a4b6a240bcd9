import type { Environment } from '../../catalog/environment.js';
import { TEMPORARY_SCHEMA, type QualifiedName } from '../../catalog/name-resolver.js';
import { extensionSchema, installedExtensions, signatureOfRecord } from '../../catalog/user-routines.js';
import type { Catalog } from '../../didgets/catalog.js';
import type { ExtensionDidget, RoutineDidget } from '../../didgets/program-records.js';
import { extensionRoutines } from '../../functions/extensions/index.js';
import { routinesNamed } from '../../functions/registry/registry.js';
import type { Routine } from '../../functions/registry/routine.js';
import type { Candidate } from './overloads.js';
import type { Scope } from './scope.js';

const OF_EXTENSIONS = new WeakMap<ExtensionDidget, Map<string, readonly Routine[]>>();

/** The rows of an installed extension, in the schema that it was put in. */
function routinesOf(extension: ExtensionDidget, schema: string): readonly Routine[] {
  const known = OF_EXTENSIONS.get(extension) ?? new Map<string, readonly Routine[]>();
  if (!known.has(schema))
    known.set(
      schema,
      extensionRoutines(extension.name).map((routine) => ({ ...routine, schema })),
    );
  OF_EXTENSIONS.set(extension, known);
  return known.get(schema)!;
}

export function installedRoutines(env: Environment): Routine[] {
  return installedExtensions(env).flatMap((extension) =>
    routinesOf(extension, extensionSchema(env.catalog, extension)),
  );
}

/** A routine of the user's, which the executor runs unless the binder finds a better way for a call. */
export function userRoutine(catalog: Catalog, record: RoutineDidget): Routine {
  return { ...signatureOfRecord(catalog, record), implementation: { kind: 'userDefined' } };
}

/** The functions or operators that a name may mean, in the order of the search path. */
export function visibleRoutines(
  name: QualifiedName,
  { author: { resolver }, binding: { env } }: Scope,
): readonly Routine[] {
  const { catalog } = env;
  const builtin = routinesNamed(name.name);
  const hasOwn = catalog.all('routine').length + catalog.all('extension').length > 0;
  if (!hasOwn && name.schema === undefined && builtin.every(({ schema }) => schema === 'pg_catalog')) return builtin;
  if (name.schema !== undefined) resolver.requireSchema(name.schema, name.location);
  const extensions = installedExtensions(env);
  // As in Postgres, a temporary function is found only by its qualified name.
  const schemas = resolver.schemasFor(name).filter((schema) => name.schema ?? schema.name !== TEMPORARY_SCHEMA);
  return schemas.flatMap((schema) => [
    ...builtin.filter((routine) => routine.schema === schema.name),
    ...extensions
      .filter((extension) => extension.schema === schema.oid)
      .flatMap((extension) => routinesOf(extension, schema.name).filter((routine) => routine.name === name.name)),
    ...catalog.routinesNamed(schema.oid, name.name).map((record) => userRoutine(catalog, record)),
  ]);
}

/** Of those that take the same types, the first in the search path hides the others. */
export function withoutHidden<Item extends Candidate>(candidates: readonly Item[]): Item[] {
  const hides = (earlier: Item, later: Item): boolean =>
    earlier.routine.schema !== later.routine.schema &&
    earlier.types.every((type, at) => type.oid === later.types[at].oid);
  return candidates.filter((candidate, at) => !candidates.slice(0, at).some((earlier) => hides(earlier, candidate)));
}
