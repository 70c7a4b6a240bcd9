/** The TypeScript types of a signature's arguments and result, so that the compiler checks a body against them. */

import type { Interval, Value } from '../../types/value.js';

interface ValueTypes {
  bool: boolean;
  bytea: Uint8Array;
  float8: number;
  int4: number;
  int8: bigint;
  interval: Interval;
  jsonb: string;
  name: string;
  numeric: string;
  oid: number;
  pg_lsn: string;
  regclass: number;
  text: string;
  timestamptz: bigint;
}

type ValueOf<Name extends string> = Name extends `${infer Element}[]`
  ? readonly (ValueOf<Element> | null)[]
  : Name extends keyof ValueTypes
    ? ValueTypes[Name]
    : Value;

/** `int8` from `id int8 = null`. */
type TypeName<Declaration extends string> = Declaration extends `${infer Head} = ${string}`
  ? TypeName<Head>
  : Declaration extends `${string} ${infer Name}`
    ? Name
    : Declaration;

type ListOf<List extends string, Null> = List extends ''
  ? []
  : List extends `${infer First}, ${infer Rest}`
    ? [ValueOf<TypeName<First>> | Null, ...ListOf<Rest, Null>]
    : [ValueOf<TypeName<List>> | Null];

/** The body of a strict routine never sees NULL. */
export type ArgumentsOf<Signature extends string, Strict> = Signature extends `${string}(${infer List})${string}`
  ? ListOf<List, Strict extends true ? never : null>
  : never;

export type ResultOf<Signature extends string> = Signature extends `${string} -> setof ${string}`
  ? readonly Value[]
  : Signature extends `${string} -> void`
    ? void
    : Signature extends `${string} -> ${infer Name}`
      ? ValueOf<Name> | null
      : never;
