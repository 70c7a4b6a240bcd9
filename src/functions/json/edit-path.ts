import { MAX_DEPTH, parseJsonb } from '../../types/json/json-reader.js';
import { pathIndex } from '../../types/json/json-slices.js';
import { isContainer, printJsonb, type Json, type JsonObject } from '../../types/json/json-value.js';
import { checkElementCount, stackDepthExceeded } from '../../types/limits.js';
import { PgError } from '../../types/pg-error.js';
import { invalidParameter } from './errors.js';

export type Path = readonly (string | null)[];

/** `set` adds a missing last step, `replace` does not, and `assign`, for subscripts, adds every missing step. */
export type Edit =
  | { readonly kind: 'delete' }
  | { readonly kind: 'set' | 'replace' | 'insert before' | 'insert after' | 'assign'; readonly value: Json };

/** A jsonb with the part at `path` changed. A path that leads nowhere changes nothing. */
export function editPath(document: string, path: Path, edit: Edit): string {
  const root = parseJsonb(document);
  if (!isContainer(root) && edit.kind !== 'assign') {
    throw invalidParameter(`cannot ${edit.kind === 'delete' ? 'delete' : 'set'} path in scalar`);
  }
  const empty = document === '[]' || document === '{}';
  if (path.length === 0 || (empty && (edit.kind === 'delete' || edit.kind === 'replace'))) return document;
  descend(root, path, 0, edit);
  return printJsonb(root);
}

function descend(part: Json, path: Path, level: number, edit: Edit): void {
  const step = path[level];
  if (step === null) throw new PgError('null_value_not_allowed', `path element at position ${level + 1} is null`);
  if (part instanceof Map) editObject(part, step, path, level, edit);
  else if (Array.isArray(part)) editArray(part, step, path, level, edit);
  else if (edit.kind === 'assign') {
    throw new PgError('invalid_parameter_value', 'cannot replace existing key', {
      detail: 'The path assumes key is a composite object, but it is a scalar value.',
    });
  }
}

function editObject(object: JsonObject, key: string, path: Path, level: number, edit: Edit): void {
  const member = object.get(key);
  if (level < path.length - 1) {
    if (member !== undefined) descend(member, path, level + 1, edit);
    else if (edit.kind === 'assign') object.set(key, wrapped(edit.value, path.slice(level + 1)));
  } else if (edit.kind === 'delete') object.delete(key);
  else if (member !== undefined && edit.kind.startsWith('insert')) {
    throw invalidParameter('cannot replace existing key', 'Try using the function jsonb_set to replace key value.');
  } else if (member !== undefined || edit.kind !== 'replace') object.set(key, edit.value);
}

function editArray(array: Json[], step: string, path: Path, level: number, edit: Edit): void {
  const index = pathIndex(step);
  const position = `path element at position ${level + 1}`;
  if (index === undefined) throw new PgError('invalid_text_representation', `${position} is not an integer: "${step}"`);
  const at = index < 0 ? array.length + index : index;
  const present = at >= 0 && at < array.length;
  if (edit.kind === 'assign' && !present) {
    if (at < 0) throw invalidParameter(`${position} is out of range: ${index}`);
    for (const item of padded(at - array.length, wrapped(edit.value, path.slice(level + 1)))) array.push(item);
  } else if (level < path.length - 1) {
    if (present) descend(array[at], path, level + 1, edit);
  } else if (edit.kind === 'delete') {
    if (present) array.splice(at, 1);
  } else if (present) {
    array.splice(edit.kind === 'insert after' ? at + 1 : at, edit.kind.startsWith('insert') ? 0 : 1, edit.value);
  } else if (edit.kind !== 'replace') array.splice(at < 0 ? 0 : array.length, 0, edit.value);
}

function padded(nulls: number, last: Json): Json[] {
  checkElementCount(nulls);
  return [...Array<Json>(Math.max(nulls, 0)).fill(null), last];
}

/** `value` inside an array for each step that is an index and an object for each other. */
function wrapped(value: Json, path: Path): Json {
  if (path.length > MAX_DEPTH) throw stackDepthExceeded();
  checkElementCount(path.reduce((nulls, step) => nulls + Math.max(pathIndex(step ?? '') ?? 0, 0), 0));
  return path.reduceRight<Json>((inner, step) => {
    const index = pathIndex(step ?? '');
    return index === undefined ? new Map([[step ?? '', inner]]) : padded(index, inner);
  }, value);
}
