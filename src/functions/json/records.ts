import { domainRecords } from '../../catalog/domains.js';
import { T } from '../../types/builtin-types.js';
import { DEFAULT_FORMAT, type FormatContext } from '../../types/format-context.js';
import { kindOfText } from '../../types/json/json-reader.js';
import { elementSlices, memberSlices, sliceAsText } from '../../types/json/json-slices.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import { flatType } from '../../types/shaped-array.js';
import { formatText, parseText } from '../../types/text-form.js';
import type { Row, Value } from '../../types/value.js';
import { severalDimensions } from '../arrays/shape.js';
import { elementOf } from '../lowering/containers.js';
import { fn } from '../registry/define.js';
import { type CallSite, type Lower, type Routine } from '../registry/routine.js';
import { invalidParameter } from './errors.js';
import { recordsSql } from './records-sql.js';

function valueOf(slice: string, type: PgType, base: Value, format: FormatContext): Value {
  const kind = kindOfText(slice);
  if (kind === 'null') return null;
  if (type.kind === 'json' || type.kind === 'jsonb') return parseText(type, slice, format);
  if (type.kind === 'record' && kind !== 'string') return recordOf(slice, type, base as Row | null, format);
  if (type.flat && kind !== 'string')
    return formatText(type.flat, valueOf(slice, flatType(type), null, format) as Value[], DEFAULT_FORMAT);
  if (type.kind !== 'array' || kind === 'string') return parseText(type, sliceAsText(slice) ?? '', format);
  if (kind !== 'array') throw new PgError('invalid_text_representation', 'expected JSON array');
  const items = elementSlices(slice);
  if (items[0]?.startsWith('[')) throw severalDimensions();
  return items.map((item) => valueOf(item, elementOf(type), null, format));
}

/** Fields that the object lacks keep their values in `base`. */
function recordOf(object: string, type: PgType, base: Row | null, format: FormatContext): Row {
  const kind = kindOfText(object);
  if (kind !== 'object')
    throw invalidParameter(`cannot call populate_composite on ${kind === 'array' ? 'an array' : 'a scalar'}`);
  const members = new Map(memberSlices(object));
  return (type.fields ?? []).map((field, at) => {
    const [slice, old] = [members.get(field.name), base?.[at] ?? null];
    return slice === undefined ? old : valueOf(slice, field.type, old, format);
  });
}

function checkFillable(type: PgType, name: string, site: CallSite): void {
  if (!type.fields) {
    throw new PgError('feature_not_supported', `could not determine row type for result of ${name}`, {
      hint: 'Provide a non-null record argument, or call the function in the FROM clause using a column definition list.',
    });
  }
  const domains = type.fields.flatMap((field) => domainRecords(site.env.catalog, field.type));
  if (domains.some((domain) => domain.notNull || domain.checks.length > 0)) {
    throw unsupported(`${name} with a column of a constrained domain`);
  }
}

function filler(name: string, many: boolean, site: CallSite): (base: Row | null, document: string | null) => Value {
  const { returns, env } = site;
  if (returns.kind !== 'record') throw new PgError('datatype_mismatch', `first argument of ${name} must be a row type`);
  checkFillable(returns, name, site);
  return (base, document) => {
    if (document === null) return many ? null : base;
    if (!many) return recordOf(document, returns, base, env.format);
    if (kindOfText(document) !== 'array') throw invalidParameter(`cannot call ${name} on a non-array`);
    return elementSlices(document).map((object) => {
      if (kindOfText(object) !== 'object') throw invalidParameter(`argument of ${name} must be an array of objects`);
      return recordOf(object, returns, base, env.format);
    });
  };
}

function lowerToRecords(name: string, many: boolean): Lower {
  return ([document], lowering) => {
    const { env, argTypes, returns } = lowering;
    if (!returns.fields) return undefined;
    const asTexts = { ...returns, fields: returns.fields.map((field) => ({ ...field, type: T.text })) };
    const fill = filler(name, many, { env, argTypes, returns: asTexts });
    const textsOf = (text: string): (string | null)[] => (fill(null, text) as string[][]).flat();
    return recordsSql(document, many, textsOf, lowering);
  };
}

export function recordEntries(): Routine[] {
  return ['json', 'jsonb'].flatMap((type) =>
    [false, true].flatMap((many) => {
      const [suffix, setof] = many ? ['recordset', 'setof '] : ['record', ''];
      const [to, populate] = [`${type}_to_${suffix}`, `${type}_populate_${suffix}`];
      const populated =
        type === 'json' ? 'base anyelement, from_json json, use_json_as_text bool = false' : 'anyelement, jsonb';
      return [
        fn(`${to}(${type}) -> ${setof}record`, {
          volatility: 'stable',
          strict: !many,
          prepare: (site) => filler(to, many, site).bind(undefined, null),
          lower: lowerToRecords(to, many),
        }),
        fn(`${populate}(${populated}) -> ${setof}anyelement`, {
          volatility: 'stable',
          strict: false,
          prepare: (site) => filler(populate, many, site),
        }),
      ];
    }),
  );
}
