/** Tells which of the usual ways a JSON document writes its table in. */

import { shown, type Notify } from '../messages.js';
import type { ReadOptions } from '../options.js';
import { stringOf, type Outline } from './json-outline.js';

export interface TableLayout {
  /** The keys and positions that lead to the table. `*` stands for each child. */
  readonly path: readonly string[];
  readonly form:
    /** `[{"a": 1}, {"a": 2}]`, or rows that are arrays. */
    | 'elements'
    /** `{"u1": {"a": 1}, "u2": {"a": 2}}` */
    | 'keyed'
    /** `{"a": [1, 2], "b": [3, 4]}`, or with an object for each column. */
    | 'columns';
  /** For rows that are arrays: the column names, and whether they are the first row. */
  readonly names?: readonly string[];
  readonly hasHeader?: boolean;
  /** The path of an array that holds a label for each row. */
  readonly labels?: readonly string[];
}

type ArrayOutline = Extract<Outline, { kind: 'array' }>;
type ObjectOutline = Extract<Outline, { kind: 'object' }>;

const MAX_WRAPPER_DEPTH = 4;
/** What the rows are called when an object has other members beside them. */
const USUAL_NAMES = /^(data|results?|items|records|rows|values?|features|entries|list|hits|docs|content|elements)$/i;
const NAME_LISTS = /^(columns?|column_?names|cols|fields|headers?|names)$/i;
const WHOLE = '(--records . reads the whole document as one row)';

const isObject = (outline: Outline | undefined): outline is ObjectOutline => outline?.kind === 'object';
const isArray = (outline: Outline | undefined): outline is ArrayOutline => outline?.kind === 'array';
const textOf = (outline: Outline | undefined): string | undefined =>
  outline?.kind === 'scalar' ? stringOf(outline.text) : undefined;
const holdsObjects = (outline: Outline): boolean => isArray(outline) && outline.items.some(isObject);
const holdsArrays = (outline: Outline): boolean =>
  isArray(outline) && outline.count > 0 && outline.items.every(isArray);
const isIndex = (key: string): boolean => /^\d[-\d:.TZ ]*$/.test(key);

function childOf(outline: Outline | undefined, step: string): Outline | undefined {
  if (isArray(outline)) return outline.items[step === '*' ? 0 : Number(step)];
  if (!isObject(outline)) return undefined;
  return step === '*' ? [...outline.members.values()][0] : outline.members.get(step);
}

function namesIn(list: Outline): string[] | undefined {
  if (!isArray(list) || list.count === 0 || list.count > list.items.length) return undefined;
  const nameOf = (item: Outline): string | undefined =>
    textOf(isObject(item) ? ['name', 'id', 'label', 'title'].map((key) => item.members.get(key)).find(textOf) : item);
  const names = list.items.map(nameOf);
  return names.includes(undefined) ? undefined : (names as string[]);
}

/** A first row of distinct words names the columns when some column below it holds numbers or dates. */
function headerOf(rows: ArrayOutline, header: ReadOptions['header']): string[] | undefined {
  const [first, ...below] = rows.items as ArrayOutline[];
  if (header === false || !first.items.every((cell) => cell.kind === 'scalar')) return undefined;
  if (header) return first.items.map((cell) => textOf(cell) ?? (cell as { text: string }).text);
  const names = namesIn(first);
  if (!names || new Set(names).size < names.length || below.length === 0) return undefined;
  const isValue = (cell: Outline | undefined): boolean => /^[-+]?\d/.test(textOf(cell) ?? '0');
  const isTyped = (column: number): boolean => below.every(({ items }) => isValue(items[column]));
  return names.some((name, column) => !isIndex(name) && isTyped(column)) ? names : undefined;
}

function elementsLayout(
  rows: Outline,
  path: readonly string[],
  parent: Outline | undefined,
  options: ReadOptions,
): TableLayout {
  if (!isArray(rows) || !holdsArrays(rows)) return { path, form: 'elements' };
  const siblings = isObject(parent) ? [...parent.members] : [];
  const names = siblings.map(([key, list]) => (NAME_LISTS.test(key) ? namesIn(list) : undefined)).find(Boolean);
  if (names) {
    const index = childOf(parent, 'index');
    const isCount = (labels: ArrayOutline): boolean =>
      labels.items.every((label, at) => label.kind === 'scalar' && label.text === String(at));
    const hasLabels = isArray(index) && index.count === rows.count && !isCount(index);
    return { path, form: 'elements', names, labels: hasLabels ? [...path.slice(0, -1), 'index'] : undefined };
  }
  const header = headerOf(rows, options.header);
  return { path, form: 'elements', names: header, hasHeader: header !== undefined };
}

function kindOfCell(cell: Outline): string[] {
  if (cell.kind !== 'scalar') return cell.kind === 'skipped' ? [] : [cell.kind];
  if (cell.text === 'null') return [];
  return [cell.text.startsWith('"') ? 'string' : /^[tf]/.test(cell.text) ? 'boolean' : 'number'];
}

/** Undefined for an object that is one record, or a wrapper. */
function objectForm({ members }: ObjectOutline): 'keyed' | 'columns' | undefined {
  const values = [...members.values()].filter(({ kind }) => kind !== 'skipped');
  const [first] = values;
  const isColumn = (list: Outline): boolean =>
    isArray(list) && isArray(first) && list.count === first.count && !holdsObjects(list) && !holdsArrays(list);
  if (values.length > 1 && isArray(first) && first.count > 1 && values.every(isColumn)) return 'columns';
  const records = values.filter((value) => value.kind !== 'scalar' || value.text !== 'null');
  if (records.length === 0 || !records.every(isObject)) return undefined;
  const keys = [...records[0].members.keys()];
  const sharesKeys = (record: ObjectOutline): boolean => {
    const shared = keys.filter((key) => record.members.has(key)).length;
    return shared > 0 && shared * 2 >= Math.min(keys.length, record.members.size);
  };
  if (records.filter(sharesKeys).length < records.length * 0.8) return undefined;
  const outer = [...members.keys()];
  const holdsCells = [...records[0].members.values()].every((cell) => !isObject(cell));
  if (keys.every(isIndex) && !outer.every(isIndex) && holdsCells) return 'columns';
  // A column's cells are of one kind, and a record's seldom are.
  const kinds = records.map((record) => new Set([...record.members.values()].flatMap(kindOfCell)));
  const areColumns = kinds.every(({ size }) => size === 1) && new Set(kinds.flatMap((one) => [...one])).size > 1;
  if (areColumns && keys.length > 1 && holdsCells) return 'columns';
  return records.length > 1 || /\d/.test(outer[0]) ? 'keyed' : undefined;
}

/** The places within an object that could be its table. */
function tablesIn(object: ObjectOutline, path: readonly string[], options: ReadOptions): TableLayout[] {
  const found = [...object.members].flatMap(([key, member]): TableLayout[] => {
    const place = [...path, key];
    if (holdsObjects(member) || (holdsArrays(member) && USUAL_NAMES.test(key)))
      return [elementsLayout(member, place, object, options)];
    if (!isObject(member) || path.length >= MAX_WRAPPER_DEPTH) return [];
    const isLikely =
      USUAL_NAMES.test(key) || object.count === 1 || [...member.members.keys()].every((one) => /\d/.test(one));
    const form = isLikely ? objectForm(member) : undefined;
    return form ? [{ path: place, form }] : tablesIn(member, place, options);
  });
  const described = found.filter(({ names, hasHeader }) => names && !hasHeader);
  return described.length === 1 ? described : found;
}

/** Pages of records, or records after a header object, as some web services send them. */
function innerArray({ items, count }: ArrayOutline): string | undefined {
  const isRecords = (item: Outline): boolean =>
    isArray(item) && item.count > 0 && item.items.every((one) => one.kind === 'object' || one.kind === 'skipped');
  const lists = items.filter(isRecords);
  if (lists.length > 0 && lists.length === items.length) return '*';
  return lists.length === 1 && count <= 3 ? String(items.indexOf(lists[0])) : undefined;
}

/** The table at the path that the user named. */
export function layoutAt(root: Outline, path: readonly string[], options: ReadOptions): TableLayout {
  const parent = path.slice(0, -1).reduce<Outline | undefined>(childOf, root);
  const table = childOf(parent, path.at(-1)!);
  const form = isObject(table) ? objectForm(table) : undefined;
  if (form) return { path, form };
  return table ? elementsLayout(table, path, parent, options) : { path, form: 'elements' };
}

/** Undefined when the document is one record. */
export function findTable(root: Outline, options: ReadOptions, notify: Notify): TableLayout | undefined {
  const layout = isArray(root) ? arrayLayout(root, options) : objectLayout(root as ObjectOutline, options, notify);
  if (!layout) return undefined;
  const { path, form, names, hasHeader } = layout;
  const place = path.length > 0 ? shown(path.join('.')) : 'the document';
  if (form === 'keyed') notify(`each member of ${place} was read as a row, with its key as a column ${WHOLE}`);
  else if (form === 'columns') notify(`each member of ${place} was read as a column ${WHOLE}`);
  else if (path.length > 0) notify(`only the elements of ${place} were read, as rows ${WHOLE}`);
  if (hasHeader && !options.header) notify('the first row was read as the column names (--no-header reads it as data)');
  const rows = path.reduce<Outline | undefined>(childOf, root);
  if (!names && options.header === undefined && isArray(rows) && holdsArrays(rows) && namesIn(rows.items[0]))
    notify('the first row was read as data, so the columns are numbered (--header 1 reads it as names)');
  return layout;
}

function arrayLayout(root: ArrayOutline, options: ReadOptions): TableLayout {
  const step = innerArray(root);
  return step === undefined ? elementsLayout(root, [], undefined, options) : { path: [step], form: 'elements' };
}

function objectLayout(root: ObjectOutline, options: ReadOptions, notify: Notify): TableLayout | undefined {
  const form = objectForm(root);
  if (form) return { path: [], form };
  const tables = tablesIn(root, [], options);
  const usual = tables.filter(({ path }) => USUAL_NAMES.test(path.at(-1)!));
  const [table] = [tables, usual].find((some) => some.length === 1) ?? [];
  if (!table && tables.length > 1)
    notify(`the document is one row (--records ${shown(tables[0].path.join('.'))} reads one of its arrays instead)`);
  return table;
}
