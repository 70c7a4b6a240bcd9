import { allCasts, allRoutines, signatureOf } from '../../src/functions/registry/registry.js';
import type { Routine } from '../../src/functions/registry/routine.js';
import type { PgType } from '../../src/types/pg-type.js';
import { Random } from '../support/random/random.js';
import { edgeValues } from './edge-values.js';

/** One way to call a row of the registry. */
export interface EdgeCall {
  signature: string;
  isAggregate: boolean;
  /** For each argument, its literals. */
  literals: string[][];
  /** How many leading arguments of an aggregate must be constants. */
  direct: number;
  sql(args: string[]): string;
}

const ELEMENTS = ['int4', 'text', 'numeric'];
const ANY_VALUES = [...ELEMENTS, 'bool', 'float8', 'timestamptz', 'date', 'interval', 'jsonb', 'text[]', 'bpchar'];
/** These tell of the server, the session or the moment. */
const UNREPEATABLE =
  /^(pg_|has_|to_reg|txid_|current_|obj_|col_|shobj_|format_type|row_security|acl|makeacl|version|age\(\w+\)$)/;

/** Each call has a seed of its own, so that a new routine does not change the values that the others get. */
export function randomFor(name: string, seed: number) {
  return new Random([...name].reduce((hash, letter) => Math.imul(hash, 31) + letter.charCodeAt(0), seed));
}

function typeName(type: PgType, element: string, numeric: string, random: Random) {
  if (type.name === 'anyenum') return 'mood';
  if (type.name === 'any') return random.pick(ANY_VALUES);
  if (type.kind === 'polymorphic') return /^any(compatible)?array$/.test(type.name) ? `${element}[]` : element;
  return type.element
    ? `${type.vector ? 'vector' : type.element.name}[]`
    : type.name === 'numeric'
      ? numeric
      : type.name;
}

function callSql({ kind, name, returnsSet, directArgs }: Routine, args: string[]) {
  if (kind === 'operator') return `(${[...args.slice(0, -1), name, args.at(-1)].join(' ')})`;
  const call = `"${name}"(${args.slice(0, directArgs).join(', ')}`;
  if (directArgs !== undefined) return `${call}) within group (order by ${args.slice(directArgs).join(', ')})`;
  if (kind === 'aggregate') return `${call} order by n)`;
  return returnsSet ? `array(select x::text from ${call}) x)` : `${call})`;
}

function literalsOf(types: string[], signature: string) {
  const literals = types.map((type, at) =>
    edgeValues(type, signature, at)?.map((text) => {
      const cast = type === 'char' ? '"char"' : type;
      return text === null ? `null::${cast}` : `'${text.replaceAll("'", "''")}'::${cast}`;
    }),
  );
  return literals.every((each) => each !== undefined) ? literals : undefined;
}

/** Every function, operator, aggregate and cast whose result depends on its arguments alone. */
export function edgeCalls(seed: number) {
  const calls = new Map<string, EdgeCall>();
  const add = (signature: string, types: string[], rest: Omit<EdgeCall, 'signature' | 'literals'>) => {
    const literals = literalsOf(types, signature);
    if (literals) calls.set(`${signature} ${types.join()}`, { signature, literals, ...rest });
  };
  for (const numeric of ['numeric', 'numeric(12,4)']) {
    for (const routine of allRoutines()) {
      const { schema, kind, volatility, args, variadic, directArgs } = routine;
      const signature = signatureOf(routine);
      const random = randomFor(signature + numeric, seed);
      const element = random.pick(ELEMENTS);
      const hypothetical = variadic && directArgs !== undefined;
      if (schema !== 'pg_catalog' || kind === 'window' || volatility === 'volatile' || hypothetical) continue;
      if (args.length === 0 || UNREPEATABLE.test(signature)) continue;
      const types = [...args, ...(variadic ? args.slice(-1) : [])].map((type) =>
        typeName(type, element, numeric, random),
      );
      add(signature, types, {
        isAggregate: kind === 'aggregate',
        direct: directArgs ?? 0,
        sql: (given) => callSql(routine, given),
      });
    }
    for (const { from, to } of allCasts().filter((rule) => rule.to.kind !== 'reg')) {
      const sql = ([value]: string[]) => `(${value})::"${to.name}"`;
      add(`${from.name} -> ${to.name}`, [typeName(from, 'text', numeric, new Random(seed))], {
        isAggregate: false,
        direct: 0,
        sql,
      });
    }
  }
  return [...calls.values()];
}
