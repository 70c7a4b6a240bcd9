import { checkInterrupt } from '../../../types/interrupts.js';
import type { CharacterSet } from './character-set.js';

export type Anchor = 'start' | 'end' | 'lineStart' | 'lineEnd' | 'wordStart' | 'wordEnd' | 'wordEdge' | 'notWordEdge';
export type Preference = 'longest' | 'shortest';

export interface Repeat {
  readonly kind: 'repeat';
  readonly body: Pattern;
  readonly min: number;
  readonly max: number;
  /** `{n}` has none of its own. */
  readonly prefers?: Preference;
}

/** A parsed regular expression. */
export type Pattern =
  | { readonly kind: 'set'; readonly set: CharacterSet }
  | { readonly kind: 'anchor'; readonly anchor: Anchor }
  | { readonly kind: 'look'; readonly body: Pattern; readonly behind: boolean; readonly negated: boolean }
  | { readonly kind: 'backReference'; readonly index: number }
  | { readonly kind: 'group'; readonly body: Pattern; readonly index: number }
  | { readonly kind: 'sequence'; readonly items: readonly Pattern[] }
  | { readonly kind: 'choice'; readonly items: readonly Pattern[] }
  | Repeat;

export interface Regex {
  readonly pattern: Pattern;
  readonly groupCount: number;
  readonly ignoreCase: boolean;
}

export function sequence(items: readonly Pattern[]): Pattern {
  return { kind: 'sequence', items };
}

export function partsOf(pattern: Pattern): readonly Pattern[] {
  if (pattern.kind === 'group' || pattern.kind === 'repeat') return [pattern.body];
  return 'items' in pattern ? pattern.items : [];
}

export function somePart(pattern: Pattern, test: (part: Pattern) => boolean): boolean {
  checkInterrupt();
  return test(pattern) || partsOf(pattern).some((part) => somePart(part, test));
}

export function hasKind(pattern: Pattern, ...kinds: Pattern['kind'][]): boolean {
  return somePart(pattern, (part) => kinds.includes(part.kind));
}

/** A pattern as a whole prefers what its first quantifier does; a choice prefers the longest. */
export function preferenceOf(pattern: Pattern): Preference | undefined {
  if (pattern.kind === 'choice') return 'longest';
  if (pattern.kind === 'repeat' && pattern.max === 0) return undefined;
  if (pattern.kind === 'repeat' && pattern.prefers) return pattern.prefers;
  return partsOf(pattern).map(preferenceOf).find(Boolean);
}
