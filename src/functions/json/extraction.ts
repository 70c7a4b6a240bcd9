import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { RowKernel } from '../../engine/kernel.js';
import type { Operand } from '../../engine/operand.js';
import { kindOfText } from '../../types/json/json-reader.js';
import {
  elementSlice,
  elementSlices,
  memberSlice,
  pathIndex,
  pathSlice,
  sliceAsText,
} from '../../types/json/json-slices.js';
import { unlessRare } from '../lowering/rare-values.js';
import { fn, operator } from '../registry/define.js';
import type { Computation, Lowering, Routine } from '../registry/routine.js';
import { invalidParameter } from './errors.js';
import { byKernelIfShort, extractionSql, LONGEST_FOR_KERNEL, type Step } from './extraction-sql.js';
import { jsonbMemberKernel, jsonbPathKernel, memberKernel, type PathStep } from './member-kernel.js';

type Path = readonly (string | null)[];

function extractors(type: 'json' | 'jsonb', asText: boolean): Routine[] {
  const [arrow, suffix, returns] = asText ? ['>>', '_text', 'text'] : ['>', '', type];
  const finish = (slice: string | null): string | null => (asText ? sliceAsText(slice) : slice);
  const pathKernel = (steps: readonly PathStep[]): RowKernel | undefined =>
    type === 'jsonb' ? jsonbPathKernel(steps, asText) : undefined;
  const eitherKernel = (document: string | undefined, path: readonly unknown[] | undefined): RowKernel | undefined =>
    document === undefined && path?.every((key) => typeof key === 'string')
      ? pathKernel(path.map((key) => ({ key, index: pathIndex(key) })))
      : undefined;
  const lowerSteps = (
    document: Operand,
    steps: readonly Step[],
    hasKernel: boolean,
    lowering: Lowering,
  ): EngineSql | undefined => {
    const inEngine = extractionSql(document, steps, asText, lowering);
    // `->` mostly gives a container, whose spaces the engine would have to put back.
    return inEngine && hasKernel && !asText
      ? byKernelIfShort(document, LONGEST_FOR_KERNEL.skimmed, inEngine, lowering)
      : inEngine;
  };
  const lowerPath = (document: Operand, path: readonly unknown[], lowering: Lowering): EngineSql | undefined => {
    if (!path.every((step) => typeof step === 'string')) return undefined;
    const steps = path.map((either) => ({ either }));
    return lowerSteps(document, steps, eitherKernel(undefined, path) !== undefined, lowering);
  };
  const kernelOf = type === 'jsonb' ? jsonbMemberKernel : memberKernel;
  const byKey: Computation = {
    evaluate: (document: string, key: string) => finish(memberSlice(document, key)),
    lower: ([document, { constant: key }], lowering) =>
      typeof key === 'string' ? lowerSteps(document, [{ key }], true, lowering) : undefined,
    rowKernel: (document?: string, key?: string) => (document === undefined ? kernelOf(key, asText) : undefined),
  };
  const byIndex: Computation = {
    // A jsonb scalar is held as an array of one.
    evaluate: (document: string, index: number) =>
      finish(elementSlice(type === 'jsonb' && !/^[[{]/.test(document) ? `[${document}]` : document, index)),
    lower: ([document, { constant: index }], lowering) =>
      typeof index === 'number'
        ? lowerSteps(document, [{ index }], pathKernel([{ index }]) !== undefined, lowering)
        : undefined,
    rowKernel: (document?: string, index?: number) =>
      document === undefined && index !== undefined ? pathKernel([{ index }]) : undefined,
  };
  return [
    operator(`${type} -${arrow} text -> ${returns}`, byKey),
    operator(`${type} -${arrow} int4 -> ${returns}`, byIndex),
    fn(`${type}_object_field${suffix}(from_json ${type}, field_name text) -> ${returns}`, byKey),
    fn(`${type}_array_element${suffix}(from_json ${type}, element_index int4) -> ${returns}`, byIndex),
    operator(`${type} #${arrow} text[] -> ${returns}`, {
      evaluate: (document: string, path: Path) => finish(pathSlice(document, path)),
      lower: ([document, { constant: path }], lowering) =>
        Array.isArray(path) ? lowerPath(document, path, lowering) : undefined,
      rowKernel: eitherKernel,
    }),
    // A chain of `->`. Unlike `#>`, each step takes the last of several members with its key, whatever that holds.
    fn(`${type}_follow_keys${suffix}(${type}, text[]) -> ${returns}`, {
      internal: true,
      evaluate: (document: string, keys: readonly string[]) =>
        finish(keys.reduce<string | null>((part, key) => part && memberSlice(part, key), document)),
      lower: ([document, { constant: keys }], lowering) => lowerPath(document, keys as string[], lowering),
      rowKernel: eitherKernel,
    }),
    fn(`${type}_extract_path${suffix}(from_json ${type}, variadic path_elems text) -> ${returns}`, {
      evaluate: (document: string, ...path: Path) => finish(pathSlice(document, path)),
      lower: ([document, ...path], lowering) =>
        lowerPath(
          document,
          path.map((step) => step.constant),
          lowering,
        ),
      rowKernel: (document?: string, ...path: unknown[]) => eitherKernel(document, path),
    }),
  ];
}

function arrayLength(document: string): number {
  const kind = kindOfText(document);
  if (kind === 'array') return elementSlices(document).length;
  throw invalidParameter(`cannot get array length of a ${kind === 'object' ? 'non-array' : 'scalar'}`);
}

/** By a document's first character. Any other starts a number. */
const KINDS = { '{': 'object', '[': 'array', '"': 'string', n: 'null', t: 'boolean', f: 'boolean' };

function kindSql({ sql, type }: Operand): EngineSql {
  const text = type.kind === 'jsonb' ? sql : esql`ltrim(${sql}, ' \t\r\n')`;
  const kinds = Object.entries(KINDS).map(([first, kind]) => `WHEN ${first.charCodeAt(0)} THEN '${kind}'`);
  return esql`(CASE WHEN ${sql} IS NOT NULL THEN CASE ascii(${text}) ${kinds.join(' ')} ELSE 'number' END END)`;
}

export function extractionEntries(): Routine[] {
  return [
    ...(['json', 'jsonb'] as const).flatMap((type) => [
      ...extractors(type, false),
      ...extractors(type, true),
      fn(`${type}_typeof(${type}) -> text`, { evaluate: kindOfText, lower: ([document]) => kindSql(document) }),
    ]),
    fn('json_array_length(json) -> int4', {
      evaluate: arrayLength,
      lower: ([{ sql }], lowering) => {
        // The json type keeps escapes and exponents that the engine refuses.
        const rare = esql`NOT starts_with(${sql}, '[') OR NOT json_valid(${sql})`;
        return unlessRare(rare, esql`CAST(json_array_length(${sql}) AS INTEGER)`, lowering);
      },
    }),
    fn('jsonb_array_length(jsonb) -> int4', {
      evaluate: arrayLength,
      lower: ([{ sql }], lowering) =>
        unlessRare(esql`NOT starts_with(${sql}, '[')`, esql`CAST(json_array_length(${sql}) AS INTEGER)`, lowering),
    }),
  ];
}
