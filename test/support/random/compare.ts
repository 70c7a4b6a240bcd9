import { ask, type Answer } from '../answer.js';
import { connected, inScratchDatabase } from '../client.js';
import { randomQuery, randomSchema } from './queries.js';

const FLOAT8 = 701;

type Rows = Extract<Answer, { rows: unknown }>;

/** Floats compare by value, to 14 significant digits. All else compares as text. */
function sameRows(want: Rows, got: Rows, ordered: boolean) {
  const sameCell = (a: string | null, b: string | null, i: number) =>
    a === b ||
    (a !== null &&
      b !== null &&
      want.columns[i].oid === FLOAT8 &&
      Math.abs(Number(a) - Number(b)) <= Math.abs(Number(a)) * 1e-14);
  const sameRow = (a: Rows['rows'][0], b: Rows['rows'][0]) => a.every((cell, i) => sameCell(cell, b[i], i));
  const heading = ({ columns }: Rows) => columns.map(({ name, oid }) => `${name} ${Math.min(oid, 16384)}`).join();
  if (heading(want) !== heading(got) || want.rows.length !== got.rows.length) return false;
  const left = [...got.rows];
  return want.rows.every((row) => {
    const at = left.findIndex((other) => sameRow(row, other));
    return at >= 0 && !(ordered && at > 0) && left.splice(at, 1).length > 0;
  });
}

export function verdict(want: Answer, got: Answer, ordered: boolean) {
  if (!('error' in want) && !('error' in got)) return sameRows(want, got, ordered) ? 'same' : 'different';
  const [wanted, given] = [want, got].map((answer) => ('error' in answer ? answer.error : undefined));
  if (wanted === given) return 'same error';
  if (given === '0A000') return 'refused';
  if (given === undefined) return 'only Postgres failed';
  return wanted === undefined ? 'only the gateway failed' : 'other error';
}

/** Runs the queries with these seeds on both servers. Gives the count of each verdict, and the disagreements. */
export function compareRandomQueries(urls: { postgres: string; gateway: string }, firstSeed: number, count: number) {
  const session = <Result>(url: string, work: Parameters<typeof connected<Result>>[1]) =>
    inScratchDatabase(url, (scratch) => connected(scratch, work));
  return session(urls.postgres, (postgres) =>
    session(urls.gateway, async (gateway) => {
      const both = (statement: string) => Promise.all([ask(postgres, statement), ask(gateway, statement)]);
      for (const statement of randomSchema()) await Promise.all([postgres.query(statement), gateway.query(statement)]);
      const counts: Record<string, number> = {};
      const disagreements = [];
      for (let seed = firstSeed; seed < firstSeed + count; seed++) {
        const { sql, ordered, zone } = randomQuery(seed);
        await both(`set time zone '${zone}'`);
        const [want, got] = await both(sql);
        const kind = verdict(want, got, ordered);
        counts[kind] = (counts[kind] ?? 0) + 1;
        if (!kind.startsWith('same')) disagreements.push({ seed, kind, zone, sql, want, got });
      }
      return { counts, disagreements };
    }),
  );
}
