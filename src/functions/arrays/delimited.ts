import { esql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import { ELEMENT_BYTES, joinChecked } from '../../types/limits.js';
import type { TypeKind } from '../../types/pg-type.js';
import { formatText } from '../../types/text-form.js';
import type { Value } from '../../types/value.js';
import { LONGEST_ENGINE_PART } from '../lowering/rare-values.js';
import { fn } from '../registry/define.js';
import type { Computation, RegistryEntry, Traits } from '../registry/routine.js';
import { charactersOf, splitChecked } from '../text/characters.js';

/** Elements that the engine prints as Postgres does. */
const PLAIN_ELEMENTS = new Set<TypeKind>([
  'text',
  'varchar',
  'bpchar',
  'name',
  'int2',
  'int4',
  'int8',
  'oid',
  'numeric',
]);

const split: Computation & Traits = {
  strict: false,
  evaluate: (text: string | null, delimiter: string | null, nullText?: string | null) => {
    if (!text) return text === null ? null : [];
    const parts = delimiter === null ? charactersOf(text) : delimiter ? splitChecked(text, delimiter) : [text];
    return typeof nullText === 'string' ? parts.map((part) => (part === nullText ? null : part)) : parts;
  },
  lower: ([text, delimiter, nullText], lowering) => {
    if (!delimiter.constant || (delimiter.constant as string).length > LONGEST_ENGINE_PART) return undefined;
    const parts = esql`(CASE WHEN ${text.sql} = '' THEN [] ELSE string_split(${text.sql}, ${delimiter.sql}) END)`;
    const part = lowering.variable();
    return nullText ? esql`list_transform(${parts}, lambda ${part}: nullif(${part}, ${nullText.sql}))` : parts;
  },
};

const join: Computation & Traits = {
  volatility: 'stable',
  prepare:
    ({ argTypes: [type], env }) =>
    (array: Value[] | null, delimiter: string | null, nullText: string | null = null) => {
      if (array === null || delimiter === null) return null;
      const parts = array.map((value) => (value === null ? nullText : formatText(type.element!, value, env.format)));
      return joinChecked(
        parts.filter((part) => part !== null),
        delimiter,
      );
    },
  lower: ([array, { constant: delimiter }, nullText], lowering) => {
    const filler = nullText ? nullText.constant : null;
    // The size check allows for the bytes of each element's slot.
    const isShort = filler === null || (typeof filler === 'string' && filler.length <= ELEMENT_BYTES / 4);
    if (!isShort || typeof delimiter !== 'string' || !PLAIN_ELEMENTS.has(array.type.element!.kind)) return undefined;
    const item = lowering.variable();
    const texts = esql`CAST(${array.sql} AS VARCHAR[])`;
    const filled =
      filler === null ? texts : esql`list_transform(${texts}, lambda ${item}: coalesce(${item}, ${nullText.sql}))`;
    const joined = esql`list_aggregate(${filled}, 'string_agg', ${quoteString(delimiter)})`;
    return esql`(CASE WHEN ${array.sql} IS NOT NULL THEN coalesce(${joined}, '') END)`;
  },
};

export function delimitedEntries(): RegistryEntry[] {
  return [
    ...['text, text', 'text, text, text'].flatMap((args) => [
      fn(`string_to_array(${args}) -> text[]`, split),
      fn(`string_to_table(${args}) -> setof text`, split),
    ]),
    fn('array_to_string(anyarray, text) -> text', join),
    fn('array_to_string(anyarray, text, text) -> text', { ...join, strict: false }),
  ];
}
