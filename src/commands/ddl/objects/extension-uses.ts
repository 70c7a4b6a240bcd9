import { recordOf } from '../../../catalog/contents.js';
import { operatorClassOf } from '../../../catalog/operator-classes.js';
import type { Catalog } from '../../../didgets/catalog.js';
import type { ExtensionDidget } from '../../../didgets/program-records.js';
import { columnType } from '../../../didgets/record-types.js';
import type { IndexDidget } from '../../../didgets/records.js';
import { BUILTIN_TYPES, extensionOfType } from '../../../types/builtin-types.js';
import type { Edge } from './dependencies.js';

/**
 * What uses an extension's types or operator classes. These have the same OIDs in every database, so only the
 * extension's own database counts. `graph` has the edges that end at each OID.
 */
export function usesOfExtension(
  catalog: Catalog,
  { id, name, parent }: ExtensionDidget,
  graph: ReadonlyMap<number, readonly Edge[]>,
): Edge[] {
  const scope = { catalog, database: catalog.require(parent, 'set') };
  const types = BUILTIN_TYPES.filter(({ oid }) => extensionOfType(oid) === name);
  const usesClass = ({ keys, method }: IndexDidget): boolean =>
    keys.some(
      (key) => operatorClassOf(scope, key.operatorClass, columnType(catalog, key.type), method)?.extension === name,
    );
  const dependents = [
    ...types.flatMap(({ oid }) => graph.get(oid) ?? []).map(({ dependent }) => dependent),
    ...catalog
      .all('index')
      .filter(usesClass)
      .map((index) => ({ id: index.id })),
  ];
  return dependents
    .filter((dependent) => recordOf(scope, dependent.id, catalog.get(dependent.id)!.type))
    .map((dependent) => ({ dependent, on: { id } }));
}
