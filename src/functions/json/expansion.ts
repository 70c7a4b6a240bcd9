import { expansionKernel } from './expansion-kernels.js';
import { esql } from '../../engine/engine-sql.js';
import { kindOfText } from '../../types/json/json-reader.js';
import { elementSlices, memberSlices, sliceAsText } from '../../types/json/json-slices.js';
import { unlessRare } from '../lowering/rare-values.js';
import { ORDINARY_BYTES } from '../lowering/result-sizes.js';
import { fn } from '../registry/define.js';
import type { Routine } from '../registry/routine.js';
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

function expanders(type: JsonType, suffix: '' | '_text'): Routine[] {
  const returns = suffix ? 'text' : type;
  const values = suffix ? 'text' : 'json';
  const finish = suffix ? sliceAsText : (slice: string): string => slice;
  const refusal = (isArray: boolean): string =>
    type === 'jsonb'
      ? `cannot call jsonb_each${suffix} on a non-object`
      : `cannot deconstruct ${isArray ? 'an array as an object' : 'a scalar'}`;
  return [
    fn(`${type}_array_elements${suffix}(from_json ${type}) -> setof (value ${returns})`, {
      evaluate: (document: string) => elements(document, `${type}_array_elements${suffix}`, type).map(finish),
      kernel: () => expansionKernel({ values }),
    }),
    fn(`${type}_each${suffix}(from_json ${type}) -> setof (key text, value ${returns})`, {
      evaluate: (document: string) => members(document, refusal).map(([key, value]) => [key, finish(value)]),
      kernel: () => expansionKernel({ keys: true, values }),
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
        kernel: () => expansionKernel({ keys: true }),
        lower: ([{ sql }], lowering) => {
          const rare = esql`NOT starts_with(${sql}, '{') OR strlen(${sql}) > ${ORDINARY_BYTES}`;
          return type === 'jsonb' ? unlessRare(rare, esql`json_keys(${sql})`, lowering) : undefined;
        },
      }),
    ];
  });
}
