export type Draws = ReturnType<typeof drawsOf>;

/** Engine SQL for random values. Each call starts a stream of its own, which gives one value for each `of`. */
export function drawsOf(seed: number) {
  let stream = 0;
  const below = (limit: number, of = 'i') =>
    `CAST(hash(${of} * 1000 + ${++stream} + ${seed} * 1000000000000000) % ${limit} AS BIGINT)`;
  const oneOf = (words: string, of?: string) =>
    `${JSON.stringify(words.split(' ')).replaceAll('"', "'")}[1 + ${below(words.split(' ').length, of)}]`;
  const money = (cents: number, of?: string) => `CAST(${below(cents, of)} AS DECIMAL(18, 0)) * 0.01`;
  const rows = (count: number) => `FROM range(1, ${count + 1}) r(i)`;
  return { below, oneOf, money, rows };
}
