import { PgError } from '../../types/pg-error.js';
import type { Catalog } from '../catalog.js';
import { kindFinder } from './files/kinds.js';
import type { DropZoneRules, TriggerDidget, WorkflowDidget } from './records.js';
import { STORE_ID } from './layout.js';
import { FileStore } from './file-store.js';
import { BOOTSTRAP_ROLE } from '../records.js';

export type DropZone = Extract<TriggerDidget, { subtype: 'drop_zone' }>;

/** The triggers of a database, after those that come ready. */
export function allTriggers(store: FileStore, database: number): TriggerDidget[] {
  const records = [...store.records.children(STORE_ID), ...store.catalog.children(database)];
  return records.filter((record) => record.type === 'trigger');
}

export function findTrigger(catalog: Catalog, database: number, name: string): TriggerDidget | undefined {
  const { records } = new FileStore({ catalog }, BOOTSTRAP_ROLE);
  return catalog.find(database, name, 'trigger') ?? records.find(STORE_ID, name, 'trigger');
}

export function requireTrigger(catalog: Catalog, database: number, name: string): TriggerDidget {
  const trigger = findTrigger(catalog, database, name);
  if (trigger) return trigger;
  throw new PgError('undefined_object', `trigger "${name}" does not exist`);
}

/** Triggers and workflows share their names, since either can be run. */
export function findRunnable(
  catalog: Catalog,
  database: number,
  name: string,
): TriggerDidget | WorkflowDidget | undefined {
  return catalog.find(database, name, 'workflow') ?? findTrigger(catalog, database, name);
}

export function requireDropZone({ catalog }: FileStore, database: number, name: string): DropZone {
  const trigger = requireTrigger(catalog, database, name);
  if (trigger.subtype === 'drop_zone') return trigger;
  throw new PgError('wrong_object_type', `trigger "${name}" is not a drop zone`);
}

export const isNamePattern = (rule: string): boolean => /[*?.]/.test(rule);

/** The test of a file's name. Each rule is a kind, or a pattern with `*` and `?` that ignores case. */
export function accepts(store: FileStore, { accept }: DropZoneRules): (name: string) => boolean {
  if (!accept) return () => true;
  const kindOf = kindFinder(store.root);
  const patterns = accept.filter(isNamePattern).map((rule) => [...rule.toLowerCase()]);
  return (path) => {
    const name = path.slice(path.lastIndexOf('/') + 1);
    return accept.includes(kindOf(name)) || patterns.some((pattern) => matches(pattern, [...name.toLowerCase()]));
  };
}

/** Goes back only to the last star, so no pattern takes long. */
function matches(pattern: readonly string[], name: readonly string[]): boolean {
  let [inPattern, inName, star, taken] = [0, 0, -1, 0];
  while (inName < name.length) {
    if (pattern[inPattern] === '*') [star, taken] = [inPattern++, inName];
    else if (pattern[inPattern] === '?' || pattern[inPattern] === name[inName])
      [inPattern, inName] = [inPattern + 1, inName + 1];
    else if (star < 0) return false;
    else [inPattern, inName] = [star + 1, ++taken];
  }
  return pattern.slice(inPattern).every((character) => character === '*');
}
