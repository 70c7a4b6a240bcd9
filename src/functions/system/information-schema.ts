import { recordOf } from '../../catalog/contents.js';
import { typeLimits, type TypeLimits } from '../../catalog/information-schema/data-types.js';
import { builtinTypeByOid } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import type { Value } from '../../types/value.js';
import { fn } from '../registry/define.js';
import type { RegistryEntry } from '../registry/routine.js';
import { sessionFunction } from './session-function.js';

const LIMITS: Readonly<Record<string, keyof TypeLimits>> = {
  char_max_length: 'character_maximum_length',
  char_octet_length: 'character_octet_length',
  numeric_precision: 'numeric_precision',
  numeric_precision_radix: 'numeric_precision_radix',
  numeric_scale: 'numeric_scale',
  datetime_precision: 'datetime_precision',
  interval_type: 'interval_type',
};

/** Takes a row of pg_attribute and a row of pg_type, and gives a field of the type when it is a domain. */
function underDomain(name: string, returns: string, ofAttribute: string, ofDomain: string): RegistryEntry {
  return fn(`information_schema._pg_${name}(record, record) -> ${returns}`, {
    prepare: ({ argTypes }) => {
      const position = (row: number, field: string): number => {
        const at = argTypes[row].fields?.findIndex((candidate) => candidate.name === field) ?? -1;
        if (at < 0)
          throw new PgError('datatype_mismatch', `_pg_${name} takes a row of pg_attribute and a row of pg_type`);
        return at;
      };
      const [own, kind, base] = [position(0, ofAttribute), position(1, 'typtype'), position(1, ofDomain)];
      return (attribute: Value[], type: Value[]) => (type[kind] === 'd' ? type[base] : attribute[own]);
    },
  });
}

export function informationSchemaEntries(): RegistryEntry[] {
  return [
    fn('information_schema._pg_expandarray(anyarray) -> setof (x anyelement, n int4)', {
      evaluate: (array: Value[]) => array.map((element, at) => [element, at + 1]),
    }),
    ...Object.entries(LIMITS).map(([name, limit]) =>
      fn(`information_schema._pg_${name}(typid oid, typmod int4) -> ${limit === 'interval_type' ? 'text' : 'int4'}`, {
        evaluate: (oid: number, typmod: number) => {
          const type = builtinTypeByOid(oid);
          return (type && typeLimits({ ...type, typmod })[limit]) ?? null;
        },
      }),
    ),
    underDomain('truetypid', 'oid', 'atttypid', 'typbasetype'),
    underDomain('truetypmod', 'int4', 'atttypmod', 'typtypmod'),
    sessionFunction('information_schema._pg_index_position(oid, int2) -> int4', (env, oid: number, number: number) => {
      const at = recordOf(env, oid, 'index')?.keys.findIndex(({ column }) => column === number) ?? -1;
      return at < 0 ? null : at + 1;
    }),
  ];
}
