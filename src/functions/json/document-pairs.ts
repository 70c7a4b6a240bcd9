import type { KernelResults, RowKernel } from '../../engine/kernel.js';

/** Where a document's bytes are. */
export interface Span {
  readonly bytes: Buffer;
  readonly start: number;
  readonly length: number;
}

export function spanOf(text: string): Span {
  const bytes = Buffer.from(text);
  return { bytes, start: 0, length: bytes.length };
}

/** A kernel of two strings. Either may be one of `constants`. */
export function pairKernel(
  constants: readonly (string | undefined)[],
  run: (left: Span, right: Span, results: KernelResults) => boolean,
): RowKernel {
  const [leftConstant, rightConstant] = [0, 1].map((at) =>
    constants[at] === undefined ? undefined : spanOf(constants[at]),
  );
  return {
    over(columns) {
      const left = leftConstant ? undefined : columns.strings(0);
      const right = rightConstant ? undefined : columns.strings(left ? 1 : 0);
      return (row, results) => {
        left?.seek(row);
        right?.seek(row);
        return run(left ?? leftConstant!, right ?? rightConstant!, results);
      };
    },
  };
}
