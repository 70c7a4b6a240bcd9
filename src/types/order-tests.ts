type OrderTest = (order: number) => boolean;

/** Whether each comparison holds, given the order of its operands. */
export const ORDER_TESTS: Readonly<Record<string, OrderTest>> = {
  '=': (order) => order === 0,
  '<>': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

/** Undefined for an operator that is no comparison. */
export function orderTestOf(operator: string): OrderTest | undefined {
  return ORDER_TESTS[operator];
}
