import type { Node } from '@pgsql/types';
import { nodeAs } from './syntax.js';

/** Picks a few items from a list of literals, or of rows of literals, that resolve to the same types as all of it. */
export class ListSampler {
  /** Undefined once an item is anything else. */
  sample: Node[] | undefined = [];
  private readonly seen = new Set<string>();

  add(items: readonly Node[]): void {
    for (const item of items) {
      if (!this.sample) return;
      const cells = nodeAs(item, 'List')?.items ?? [item];
      const kinds = cells.map(literalKind);
      const before = this.seen.size;
      kinds.forEach((kind, column) => this.seen.add(`${column}/${cells.length} ${kind}`));
      if (kinds.includes(undefined)) this.sample = undefined;
      // A list of one item is bound in another way.
      else if (this.seen.size > before || this.sample.length < 2) this.sample.push(item);
    }
  }
}

/** Equal for literals of the same type. */
function literalKind(node: Node): string | undefined {
  const cast = nodeAs(node, 'TypeCast');
  if (cast) {
    const isLiteral = nodeAs(cast.arg, 'A_Const') !== undefined;
    return isLiteral
      ? JSON.stringify(cast.typeName, (key, value: unknown) => (key === 'location' ? 0 : value))
      : undefined;
  }
  const constant = nodeAs(node, 'A_Const');
  if (!constant) return undefined;
  const digits = constant.fval?.fval;
  if (digits === undefined) return Object.keys(constant).join();
  if (!/^-?\d+$/.test(digits)) return 'numeric';
  const value = BigInt(digits);
  return value === BigInt.asIntN(32, value) ? 'int4' : value === BigInt.asIntN(64, value) ? 'int8' : 'numeric';
}
