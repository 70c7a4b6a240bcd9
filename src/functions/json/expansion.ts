import { EngineSql, esql } from '../../engine/engine-sql.js';
import { kindOfText } from '../../types/json/json-reader.js';
import { elementSlices, memberSlices, sliceAsText } from '../../types/json/json-slices.js';
import { unlessRare } from '../lowering/rare-values.js';
import { ORDINARY_BYTES } from '../lowering/result-sizes.js';
import { fn } from '../registry/define.js';
import type { Lowering, Routine } from '../registry/routine.js';
import { invalidParameter } from './errors.js';
import type { JsonType } from './to-json.js';

function elements(document: string, name: string, type: JsonType): string[] {
  const kind = kindOfText(document);
  if (kind === 'array') return elementSlices(document);
  if (type === 'jsonb')
    throw invalidParameter(`cannot extract elements from ${kind === 'object' ? 'an object' : 'a scalar'}`);
  throw invalidParameter(`cannot call ${name} on a ${kind === 'object' ? 'non-array' : 'scalar'}`);
}

function members(document: string, refusal: (isArray: boolean) => string): [string, string][] {
  const kind = kindOfText(document);
  if (kind === 'object') return memberSlices(document);
  throw invalidParameter(refusal(kind === 'array'));
}

/** An array of strings without escapes, and of short whole numbers, whose elements the engine prints as they are. */
function plainElementsSql(array: EngineSql, asText: boolean, lowering: Lowering): EngineSql {
  const isPlain = esql`regexp_full_match(${array}, '\\[(?:"[^"\\\\]*"|[-a-z, ]|\\d{1,15}, )*(?:\\d{1,15})?\\]')`;
  const items = asText
    ? esql`json_extract_string(${array}, '$[*]')`
    : esql`CAST(json_extract(${array}, '$[*]') AS VARCHAR[])`;
  return unlessRare(esql`strlen(${array}) > ${ORDINARY_BYTES} OR NOT ${isPlain}`, items, lowering);
}

function expanders(type: JsonType, suffix: '' | '_text'): Routine[] {
  const returns = suffix ? 'text' : type;
  const finish = suffix ? sliceAsText : (slice: string): string => slice;
  const refusal = (isArray: boolean): string =>
    type === 'jsonb'
      ? `cannot call jsonb_each${suffix} on a non-object`
      : `cannot deconstruct ${isArray ? 'an array as an object' : 'a scalar'}`;
  return [
    fn(`${type}_array_elements${suffix}(from_json ${type}) -> setof (value ${returns})`, {
      evaluate: (document: string) => elements(document, `${type}_array_elements${suffix}`, type).map(finish),
      lower: ([{ sql }], lowering) => (type === 'jsonb' ? plainElementsSql(sql, suffix !== '', lowering) : undefined),
    }),
    fn(`${type}_each${suffix}(from_json ${type}) -> setof (key text, value ${returns})`, {
      evaluate: (document: string) => members(document, refusal).map(([key, value]) => [key, finish(value)]),
    }),
  ];
}

export function expansionEntries(): Routine[] {
  return (['json', 'jsonb'] as const).flatMap((type) => {
    const refusal = (isArray: boolean): string =>
      `cannot call ${type}_object_keys on ${isArray ? 'an array' : 'a scalar'}`;
    return [
      ...expanders(type, ''),
      ...expanders(type, '_text'),
      fn(`${type}_object_keys(${type}) -> setof text`, {
        evaluate: (document: string) => members(document, refusal).map(([key]) => key),
        lower: ([{ sql }], lowering) => {
          const rare = esql`NOT starts_with(${sql}, '{') OR strlen(${sql}) > ${ORDINARY_BYTES}`;
          return type === 'jsonb' ? unlessRare(rare, esql`json_keys(${sql})`, lowering) : undefined;
        },
      }),
    ];
  });
}
