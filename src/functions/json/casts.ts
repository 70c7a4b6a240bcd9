import { esql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import { normalizeJsonb } from '../../types/json/index.js';
import { kindOfText } from '../../types/json/json-reader.js';
import type { PgType } from '../../types/pg-type.js';
import { numericIn, TEXT_FORM } from '../lowering/numeric-forms.js';
import { cast } from '../registry/define.js';
import type { CastRule, Lower } from '../registry/routine.js';
import { invalidParameter } from './errors.js';
import { readingKernel } from './reading-kernel.js';

function checked(document: string, kind: 'number' | 'boolean', to: PgType): string {
  const found = kindOfText(document);
  if (found === kind) return document;
  throw invalidParameter(`cannot cast jsonb ${found === 'number' ? 'numeric' : found} to type ${to.displayName}`);
}

/** The text of a jsonb number is that of a numeric. */
function numberTo(to: PgType): Lower {
  return ([document], lowering) => {
    const refusal = lowering.udf((text: string) => checked(text, 'number', to), [document], T.text);
    const number = esql`(CASE WHEN regexp_matches(${document.sql}, '^[-\\d]') THEN ${document.sql} ELSE ${refusal.sql} END)`;
    return lowering.cast(numericIn(number, TEXT_FORM), to);
  };
}

export function castEntries(): CastRule[] {
  return [
    cast('json -> jsonb', 'assignment', { evaluate: normalizeJsonb, kernel: () => readingKernel('jsonb') }),
    cast('jsonb -> json', 'assignment'),
    cast('jsonb -> bool', 'explicit', {
      evaluate: (document: string) => checked(document, 'boolean', T.bool) === 'true',
      lower: ([{ sql }], lowering) =>
        esql`(CASE ${sql} WHEN 'true' THEN true WHEN 'false' THEN false ELSE ${lowering.fallback()} END)`,
    }),
    ...[T.int2, T.int4, T.int8, T.float4, T.float8, T.numeric].map((to) =>
      cast(`jsonb -> ${to.name}`, 'explicit', { lower: numberTo(to) }),
    ),
  ];
}
