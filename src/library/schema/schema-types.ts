import type { PlainRow } from '../../features/library/plain-values.js';

/** The TypeScript types of the table that a schema defines. */

type Flat<Type> = { [Key in keyof Type]: Type[Key] } & {};

interface Primitives {
  string: string;
  number: number;
  integer: number;
  boolean: boolean;
  null: null;
}

/** The values that JSON Schema allows, for a literal one and for TypeBox's, whose types have the same shape. */
type Allowed<Schema> = Schema extends { readonly const: infer Value }
  ? Value
  : Schema extends { readonly enum: readonly (infer Value)[] }
    ? Value
    : Schema extends { readonly anyOf: readonly (infer Choice)[] }
      ? Allowed<Choice>
      : Schema extends { readonly properties: infer Properties }
        ? AllowedObject<Properties, Schema extends { readonly required: readonly (infer Name)[] } ? Name : never>
        : Schema extends { readonly items: infer Item }
          ? Allowed<Item>[]
          : Schema extends { readonly type: infer Name | readonly (infer Name)[] }
            ? Name extends keyof Primitives
              ? Primitives[Name]
              : Name extends string
                ? unknown
                : never
            : unknown;

type AllowedObject<Properties, Required> = Flat<
  { -readonly [Name in keyof Properties as Name extends Required ? Name : never]: Allowed<Properties[Name]> } & {
    -readonly [Name in keyof Properties as Name extends Required ? never : Name]?: Allowed<Properties[Name]>;
  }
>;

/** In a schema's output, a property with a default is no longer optional. */
export type Sides<Schema> = Schema extends { readonly Encoded: infer Input; readonly Type: infer Output }
  ? { input: Input; output: Output }
  : Schema extends {
        readonly '~standard': { readonly types?: { input: infer Input; output: infer Output } };
      }
    ? { input: Input; output: Output }
    : Schema extends { readonly static: infer Static }
      ? { input: Static; output: Static }
      : Schema extends { readonly properties: infer Properties }
        ? {
            input: Allowed<Schema>;
            output: Allowed<Schema> & {
              [
                Name in keyof Properties as Properties[Name] extends { readonly default: unknown } ? Name : never
              ]: NonNullable<unknown>;
            };
          }
        : { input: PlainRow; output: PlainRow };

type Present<Value> = Exclude<Value, undefined>;

/** Null where a column may be left out and has no default. */
type Missing<Output, Name, Key> = Name extends Key
  ? never
  : Name extends keyof Output
    ? undefined extends Output[Name]
      ? null
      : never
    : never;

type Typed<Input, Output, Key extends readonly string[]> = {
  row: Flat<
    { [Name in Exclude<Key[number], keyof Input>]: number } & {
      -readonly [Name in keyof Input]-?: Present<Input[Name]> | Missing<Output, Name, Key[number]>;
    }
  >;
  input: Flat<
    { [Name in Exclude<Key[number], keyof Input>]?: number } & {
      -readonly [Name in keyof Input]: Input[Name] | Missing<Output, Name, Key[number]>;
    }
  >;
  key: Key;
};

export type PropertyOf<Schema> = keyof Sides<Schema>['input'] & string;

export type SchemaTypes<Schema, Key extends string | readonly string[] = 'id'> = Typed<
  Sides<Schema>['input'],
  Sides<Schema>['output'],
  Key extends readonly string[] ? Key : [Key]
>;

/** The same for a table that is inferred from objects of this type. */
export type InferredTypes<Row, Key extends string | readonly string[] = 'id'> = Typed<
  Row,
  Row,
  Key extends readonly string[] ? Key : [Key]
>;
