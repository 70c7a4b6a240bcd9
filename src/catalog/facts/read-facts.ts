/** The words of each line of a generated table. */
export function readFacts(table: string): string[][] {
  return table
    .split('\n')
    .filter((line) => line !== '')
    .map((line) => line.split(' '));
}
