import { esql, joinSql } from '../../engine/engine-sql.js';
import { quoteString, raiseSql } from '../../engine/literal.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { arrayOf, type PgType } from '../../types/pg-type.js';
import { flatType } from '../../types/shaped-array.js';
import type { Value } from '../../types/value.js';
import { aggregate, fn } from '../registry/define.js';
import type { CallSite, Computation, Routine } from '../registry/routine.js';
import { invalidParameter } from './errors.js';
import { arraySql, finished, jsonOf, jsonSql, memberSql, objectSql, type JsonType } from './to-json.js';

type Texts = readonly (string | null)[];

const STABLE = { volatility: 'stable' } as const;
const NULL_NAME = 'field name must not be null';
const SPACED = { colon: ' : ', comma: ', ' };
const isContainer = (type: PgType): boolean => flatType(type).kind === 'array' || type.kind === 'record';

function keyOf(type: PgType, key: Value, { env }: CallSite): string {
  if (isContainer(type) || type.kind === 'json' || type.kind === 'jsonb') {
    throw invalidParameter('key value must be scalar, not array, composite, or json');
  }
  const json = jsonOf(type, key, env.format);
  return json.startsWith('"') ? json : `"${json}"`;
}

function converting(to: JsonType): Computation {
  return {
    prepare:
      ({ argTypes, env }) =>
      (value: Value, pretty?: boolean) =>
        finished(jsonOf(argTypes[0], value, env.format, pretty ? ',\n ' : ','), to),
    lower: ([value, pretty], lowering) => (pretty ? undefined : jsonSql(value, to, lowering)),
  };
}

function buildArray(to: JsonType): Computation {
  return {
    prepare:
      ({ argTypes, env }) =>
      (...values: Value[]) =>
        finished(`[${values.map((value, at) => jsonOf(argTypes[at], value, env.format)).join(', ')}]`, to),
    lower: (args, lowering) =>
      esql`concat('[', ${joinSql(
        args.map((arg) => memberSql(arg, to, lowering)),
        ", ', ', ",
      )}, ']')`,
  };
}

function buildObject(to: JsonType): Computation {
  return {
    prepare:
      (site) =>
      (...values: Value[]) => {
        if (values.length % 2 === 1) {
          const hint = `The arguments of ${to}_build_object() must consist of alternating keys and values.`;
          throw invalidParameter('argument list must have even number of elements', hint);
        }
        const members: string[] = [];
        for (let at = 0; at < values.length; at += 2) {
          if (values[at] === null) {
            throw invalidParameter(`argument ${at + 1}${to === 'json' ? ' cannot be null' : ': key must not be null'}`);
          }
          const value = jsonOf(site.argTypes[at + 1], values[at + 1], site.env.format);
          members.push(`${keyOf(site.argTypes[at], values[at], site)} : ${value}`);
        }
        return finished(`{${members.join(', ')}}`, to);
      },
    lower: (args, lowering) => {
      const keys = args.filter((_, at) => at % 2 === 0);
      const named = keys.every(({ constant, type }) => typeof constant === 'string' && 'SX'.includes(type.category));
      if (args.length % 2 === 1 || !named) return undefined;
      const members = keys.map(
        (key, at) => [key.constant as string, memberSql(args[at * 2 + 1], to, lowering)] as const,
      );
      return objectSql(members, to, SPACED);
    },
  };
}

function objectOfTexts(keys: Texts, values: Texts, to: JsonType): string {
  if (keys.length !== values.length) throw new PgError('array_subscript_error', 'mismatched array dimensions');
  if (keys.includes(null)) throw new PgError('null_value_not_allowed', 'null value not allowed for object key');
  const members = keys.map((key, at) => `${JSON.stringify(key)} : ${JSON.stringify(values[at])}`);
  return finished(`{${members.join(', ')}}`, to);
}

function objectOfPairs(texts: Texts, to: JsonType): string {
  if (texts.length % 2 === 1) throw new PgError('array_subscript_error', 'array must have even number of elements');
  const [keys, values] = [0, 1].map((parity) => texts.filter((_, at) => at % 2 === parity));
  return objectOfTexts(keys, values, to);
}

/** json_agg starts a line before each array or record but the first. */
function arrayAggregate(to: JsonType): Computation {
  return {
    lower: ([value], lowering) => {
      const list = lowering.aggregate('list', value.sql);
      if (to === 'jsonb' || !isContainer(value.type)) {
        return arraySql({ sql: list, type: arrayOf(value.type) }, to, lowering, ', ');
      }
      const [item, at] = [lowering.variable(), lowering.variable()];
      const gap = esql`CASE WHEN ${at} = 1 THEN '' WHEN ${item} IS NULL THEN ', ' ELSE ${quoteString(', \n ')} END`;
      const member = memberSql({ sql: item, type: value.type }, to, lowering);
      const items = esql`list_transform(${list}, lambda ${item}, ${at}: ${gap} || ${member})`;
      return esql`('[' || list_aggregate(${items}, 'string_agg', '') || ']')`;
    },
  };
}

function objectAggregate(to: JsonType): Computation {
  return {
    prepare: (site) => (keys: Value[], values: Value[]) => {
      if (keys.length === 0) return null;
      if (keys.includes(null)) throw invalidParameter(NULL_NAME);
      const [keyType, valueType] = site.argTypes;
      const members = keys.map(
        (key, at) => `${keyOf(keyType, key, site)} : ${jsonOf(valueType, values[at], site.env.format)}`,
      );
      return finished(`{ ${members.join(', ')} }`, to);
    },
    lower: ([key, value], lowering) => {
      const isPrinted = ['int2', 'int4', 'int8', 'enum', 'uuid'].includes(key.type.kind);
      if (lowering.rows?.distinct || !(isPrinted || key.type.category === 'S')) return undefined;
      const name = jsonSql(isPrinted ? lowering.cast(key, T.text) : key, to, lowering);
      const refusal = raiseSql('invalid_parameter_value', quoteString(NULL_NAME));
      const member = esql`${name} || ' : ' || ${memberSql(value, to, lowering)}`;
      const members = lowering.aggregate('string_agg', member, quoteString(', '));
      const hasNullName = esql`${lowering.aggregate('count', esql`*`)} > ${lowering.aggregate('count', key.sql)}`;
      const object = esql`(CASE WHEN ${hasNullName} THEN ${refusal} ELSE '{ ' || ${members} || ' }' END)`;
      return to === 'json' ? object : lowering.cast({ sql: object, type: T.text }, T.jsonb);
    },
  };
}

export function buildingEntries(): Routine[] {
  return [
    ...(['json', 'jsonb'] as const).flatMap((to) => [
      fn(`to_${to}(anyelement) -> ${to}`, { ...STABLE, ...converting(to) }),
      fn(`${to}_build_array() -> ${to}`, { ...STABLE, strict: false, evaluate: () => '[]' }),
      fn(`${to}_build_array(variadic any) -> ${to}`, { ...STABLE, strict: false, ...buildArray(to) }),
      fn(`${to}_build_object() -> ${to}`, { ...STABLE, strict: false, evaluate: () => '{}' }),
      fn(`${to}_build_object(variadic any) -> ${to}`, { ...STABLE, strict: false, ...buildObject(to) }),
      fn(`${to}_object(text[]) -> ${to}`, { evaluate: (texts: Texts) => objectOfPairs(texts, to) }),
      fn(`${to}_object(text[], text[]) -> ${to}`, {
        evaluate: (keys: Texts, values: Texts) => objectOfTexts(keys, values, to),
      }),
      aggregate(`${to}_agg(anyelement) -> ${to}`, { ...STABLE, ...arrayAggregate(to) }),
      aggregate(`${to}_object_agg(any, any) -> ${to}`, {
        volatility: to === 'json' ? 'stable' : 'immutable',
        ...objectAggregate(to),
      }),
    ]),
    ...['array_to_json(anyarray', 'row_to_json(record'].flatMap((start) =>
      ['', ', bool'].map((pretty) => fn(`${start}${pretty}) -> json`, { ...STABLE, ...converting('json') })),
    ),
  ];
}
