import type { Json } from '../json-value.js';

export type Method = 'type' | 'size' | 'double' | 'ceiling' | 'floor' | 'abs' | 'keyvalue';
export type Arithmetic = '+' | '-' | '*' | '/' | '%';
export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=' | 'starts with';

export type Accessor =
  | { readonly kind: 'key'; readonly key: string }
  | { readonly kind: 'members' | 'elements' }
  /** `.**`. Infinity stands for `last`. */
  | { readonly kind: 'descendants'; readonly first: number; readonly last: number }
  | { readonly kind: 'subscripts'; readonly ranges: readonly { readonly from: PathNode; readonly to?: PathNode }[] }
  | { readonly kind: 'filter'; readonly test: Predicate }
  | { readonly kind: 'method'; readonly name: Method };

export type Predicate =
  | { readonly kind: 'logic'; readonly operator: '&&' | '||'; readonly left: Predicate; readonly right: Predicate }
  | { readonly kind: 'comparison'; readonly operator: Comparison; readonly left: PathNode; readonly right: PathNode }
  | { readonly kind: 'regex'; readonly operand: PathNode; readonly pattern: string; readonly flags: string }
  | { readonly kind: 'not' | 'unknown'; readonly operand: Predicate }
  | { readonly kind: 'exists'; readonly operand: PathNode };

export type PathNode =
  | { readonly kind: 'root' | 'current' | 'last' }
  | { readonly kind: 'literal'; readonly value: Json }
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'access'; readonly operand: PathNode; readonly accessor: Accessor }
  | { readonly kind: 'sign'; readonly operator: '+' | '-'; readonly operand: PathNode }
  | { readonly kind: 'arithmetic'; readonly operator: Arithmetic; readonly left: PathNode; readonly right: PathNode }
  | Predicate;

/** A parsed SQL/JSON path. */
export interface JsonPath {
  readonly strict: boolean;
  readonly body: PathNode;
}

export function isPredicate(node: PathNode): node is Predicate {
  return ['logic', 'comparison', 'regex', 'not', 'unknown', 'exists'].includes(node.kind);
}
