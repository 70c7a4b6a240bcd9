import { esql } from '../../engine/engine-sql.js';
import type { Kernel } from '../../engine/kernel.js';
import { decodeJsonString, JsonReader, parseJsonb } from '../../types/json/json-reader.js';
import { elementSlices, memberSlices } from '../../types/json/json-slices.js';
import { compareKeys, isContainer, printJsonb, sortedMembers, type Json } from '../../types/json/json-value.js';
import { checkElementCount, checkResultLength, joinChecked } from '../../types/limits.js';
import { PgError } from '../../types/pg-error.js';
import { unlessRare } from '../lowering/rare-values.js';
import { fn, operator } from '../registry/define.js';
import type { Computation } from '../registry/routine.js';
import type { Routine } from '../registry/routine.js';
import { editPath, type Path } from './edit-path.js';
import { editingKernel, mergingKernel, settingKernel } from './editing-kernels.js';
import { invalidParameter } from './errors.js';
import { prettyKernel } from './pretty-kernel.js';
import { finished } from './to-json.js';

const NULL_TREATMENTS =
  'null_value_treatment must be "delete_key", "return_target", "use_json_null", or "raise_exception"';

/** The members are parts of documents in normal form, so they need not be read. */
function objectOf(members: Iterable<[key: string, value: string]>): string {
  const printed = Array.from(members, ([key, value]) => `${JSON.stringify(key)}: ${value}`);
  return `{${joinChecked(printed, ', ')}}`;
}

function merged(members: readonly [key: string, value: string][]): string {
  return objectOf([...new Map(members)].sort(([a], [b]) => compareKeys(a, b)));
}

function concatenate(left: string, right: string): string {
  if (left.startsWith('{') && right.startsWith('{')) return merged(memberSlices(left).concat(memberSlices(right)));
  const items = [left, right].map((text) => (text.startsWith('[') ? text.slice(1, -1) : text));
  return `[${joinChecked(items.filter(Boolean), ', ')}]`;
}

function constantMergingKernel(right: string): Kernel | undefined {
  if (!right.startsWith('{')) return undefined;
  return editingKernel(memberSlices(right).map(([key, value]) => ({ path: [key], value, creates: true })));
}

function withoutKeys(document: string, keys: Path): string {
  const unwanted = new Set(keys);
  if (document.startsWith('{')) return objectOf(memberSlices(document).filter(([key]) => !unwanted.has(key)));
  if (!document.startsWith('[')) throw invalidParameter('cannot delete from scalar');
  const kept = elementSlices(document).filter((item) => !item.startsWith('"') || !unwanted.has(decodeJsonString(item)));
  return `[${kept.join(', ')}]`;
}

function withoutElement(document: string, index: number): string {
  if (document.startsWith('[')) return withoutPath(document, [String(index)]);
  throw invalidParameter(`cannot delete from ${document.startsWith('{') ? 'object using integer index' : 'scalar'}`);
}

function withoutPath(document: string, path: Path): string {
  return editPath(document, path, { kind: 'delete' });
}

function set(document: string, path: Path, value: string, create: boolean): string {
  const [key] = path;
  if (create && path.length === 1 && key !== null && document.startsWith('{'))
    return merged([...memberSlices(document), [key, value]]);
  return editPath(document, path, { kind: create ? 'set' : 'replace', value: parseJsonb(value) });
}

function setLax(
  document: string | null,
  path: Path | null,
  value: string | null,
  create: boolean | null,
  treatment: string | null,
): string | null {
  if (document === null || path === null || create === null) return null;
  if (treatment === null) throw invalidParameter(NULL_TREATMENTS);
  if (value !== null || treatment === 'use_json_null') return set(document, path, value ?? 'null', create);
  if (treatment === 'delete_key') return withoutPath(document, path);
  if (treatment === 'return_target') return document;
  if (treatment === 'raise_exception') throw new PgError('null_value_not_allowed', 'JSON value must not be null');
  throw invalidParameter(NULL_TREATMENTS);
}

function assign(document: string | null, path: Path, value: string | null, rootIsArray: boolean): string {
  if (path.includes(null))
    throw new PgError('null_value_not_allowed', 'jsonb subscript in assignment must not be null');
  return editPath(document ?? (rootIsArray ? '[]' : '{}'), path, {
    kind: 'assign',
    value: parseJsonb(value ?? 'null'),
  });
}

/** The next value with no white space and no members that are null. */
function stripped(reader: JsonReader): string {
  const parts: string[] = [];
  const respelt = (token: string): string => (token.startsWith('"') ? JSON.stringify(decodeJsonString(token)) : token);
  if (reader.peek() === '[') {
    reader.elements(() => checkElementCount(parts.push(stripped(reader))));
    return `[${parts.join(',')}]`;
  }
  if (reader.peek() !== '{') return respelt(reader.slice());
  reader.members((key) => {
    const value = stripped(reader);
    if (value !== 'null') checkElementCount(parts.push(`${respelt(key)}:${value}`) * 4);
  });
  return `{${parts.join(',')}}`;
}

function pretty(document: string): string {
  let indentation = 0;
  const print = (value: Json, indent: string): string => {
    checkResultLength(document.length + (indentation += 2 * indent.length));
    if (!isContainer(value)) return printJsonb(value);
    const inner = `${indent}    `;
    const parts = Array.isArray(value)
      ? value.map((item) => print(item, inner))
      : sortedMembers(value).map(([key, member]) => `${JSON.stringify(key)}: ${print(member, inner)}`);
    const [open, close] = Array.isArray(value) ? '[]' : '{}';
    return `${open}${parts.map((part) => `\n${inner}${part}`).join(',')}\n${indent}${close}`;
  };
  return print(parseJsonb(document), '');
}

export function editingEntries(): Routine[] {
  const both = (symbol: string, name: string, right: string, body: Computation): Routine[] => [
    operator(`jsonb ${symbol} ${right} -> jsonb`, body),
    fn(`${name}(jsonb, ${right}) -> jsonb`, body),
  ];
  const target = 'jsonb_in jsonb, path text[], replacement jsonb';
  return [
    ...both('||', 'jsonb_concat', 'jsonb', {
      evaluate: concatenate,
      kernel: constantMergingKernel,
      rowKernel: (left?: string) => (left === undefined ? mergingKernel() : undefined),
    }),
    ...both('-', 'jsonb_delete', 'text', {
      evaluate: (document: string, key: string) => withoutKeys(document, [key]),
      kernel: (key: string) => editingKernel([{ path: [key] }]),
    }),
    ...both('-', 'jsonb_delete', 'int4', { evaluate: withoutElement }),
    ...both('#-', 'jsonb_delete_path', 'text[]', {
      evaluate: withoutPath,
      kernel: (path: Path) => editingKernel([{ path }]),
    }),
    operator('jsonb - text[] -> jsonb', {
      evaluate: withoutKeys,
      kernel: (keys: Path) => editingKernel(keys.map((key) => ({ path: [key] }))),
    }),
    fn(`jsonb_set(${target}, create_if_missing bool = true) -> jsonb`, {
      evaluate: set,
      kernel: (path: Path, value: string, creates: boolean) => editingKernel([{ path, value, creates }]),
      rowKernel: (document?: string, path?: Path, value?: string, creates?: boolean) =>
        (document ?? value) === undefined && path && creates !== undefined ? settingKernel(path, creates) : undefined,
    }),
    fn(
      `jsonb_set_lax(${target}, create_if_missing bool = true, null_value_treatment text = 'use_json_null') -> jsonb`,
      {
        strict: false,
        evaluate: setLax,
      },
    ),
    fn(`jsonb_insert(${target}, insert_after bool = false) -> jsonb`, {
      evaluate: (document: string, path: Path, value: string, after: boolean) =>
        editPath(document, path, { kind: after ? 'insert after' : 'insert before', value: parseJsonb(value) }),
    }),
    fn('jsonb_subscript_assign(jsonb, text[], jsonb, bool) -> jsonb', {
      internal: true,
      strict: false,
      evaluate: assign,
    }),
    ...(['json', 'jsonb'] as const).map((type) =>
      fn(`${type}_strip_nulls(${type}) -> ${type}`, {
        evaluate: (document: string) => finished(stripped(new JsonReader(document)), type),
        lower: ([{ sql }], lowering) =>
          type === 'jsonb' ? unlessRare(esql`contains(${sql}, 'null')`, sql, lowering) : undefined,
      }),
    ),
    fn('jsonb_pretty(jsonb) -> text', { evaluate: pretty, kernel: () => prettyKernel }),
  ];
}
