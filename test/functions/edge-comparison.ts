import type pg from 'pg';
import { T } from '../../src/types/builtin-types.js';
import { ask, type Answer } from '../support/answer.js';
import type { Random } from '../support/random/random.js';
import type { EdgeCall } from './edge-calls.js';

/** The relative error that each type may have. Any other type must have Postgres's text. */
const INEXACT: Record<number, number | undefined> = {
  [T.float8.oid]: 1e-13,
  [T.float4.oid]: 1e-6,
};

/** A statement that the two servers answer differently. An answer is a value's text, NULL, or `ERROR` and a SQLSTATE. */
export interface Difference {
  sql: string;
  postgres: string;
  gateway: string;
}

type Tuple = string[];
/** A statement with one row, which has a column for each tuple. */
type Form = (tuples: Tuple[]) => string;

/** Constants reach a routine's JavaScript, columns its lowering, and a mixture the lowerings that need a constant. */
function formsOf(call: EdgeCall): Form[] {
  const withColumns = (count: number) => (tuples: Tuple[]) => {
    const columns: string[] = [];
    const named = (literal: string) => `c${columns.push(`${literal} as c${columns.length + 1}`)}`;
    const calls = tuples.map((tuple) =>
      call.sql(tuple.map((literal, at) => (isColumn(at, count) ? named(literal) : literal))),
    );
    return `select ${calls.join(', ')} from (select ${columns.join(', ')}) v`;
  };
  const arity = call.literals.length;
  const subject = /^(date_trunc|date_part|extract|timezone)\(/.test(call.signature) ? 1 : 0;
  const isColumn = (at: number, count: number) => (count === 1 ? at === subject : at < count);
  return [...new Set([0, 1, arity])].map(withColumns);
}

function aggregateQuery(call: EdgeCall, random: Random) {
  const rows = random.some(5, (n) => `(${[n, ...call.literals.map((each) => random.pick(each))].join(', ')})`);
  const names = call.literals.map((_, at) => `c${at}`);
  const args = names.map((name, at) => (at < call.direct ? random.pick(call.literals[at]) : name));
  return `select ${call.sql(args)} from (values ${rows.join(', ')}) v(n, ${names.join(', ')})`;
}

function outcome(answer: Answer, column = 0) {
  if ('error' in answer) return { oid: 0, text: `ERROR ${answer.error}` };
  const { oid } = answer.columns[column];
  return { oid: oid < 16384 ? oid : -1, text: answer.rows[0][column] };
}

function agree(want: ReturnType<typeof outcome>, got: ReturnType<typeof outcome>) {
  if (want.oid !== got.oid || want.text === null || got.text === null)
    return want.oid === got.oid && want.text === got.text;
  const [a, b] = [Number(want.text), Number(got.text)];
  const slack = Math.abs(a) * (INEXACT[want.oid] ?? NaN);
  return want.text === got.text || Math.abs(a - b) <= slack;
}

/** Tries a call on `count` choices of values. It gives the statements whose answers differ, and the number compared. */
export async function compareCall(
  call: EdgeCall,
  postgres: pg.Client,
  gateway: pg.Client,
  count: number,
  random: Random,
) {
  const differences: Difference[] = [];
  const check = async (sql: string, want: Answer) => {
    const got = await ask(gateway, sql);
    if (agree(outcome(want), outcome(got))) return;
    differences.push({ sql, postgres: outcome(want).text ?? 'NULL', gateway: outcome(got).text ?? 'NULL' });
  };
  if (call.isAggregate) {
    const queries = Array.from({ length: Math.ceil(count / 3) }, () => aggregateQuery(call, random));
    for (const sql of queries) await check(sql, await ask(postgres, sql));
    return { differences, compared: queries.length };
  }

  const tuples = Array.from({ length: count }, () => call.literals.map((each) => random.pick(each)));
  const cases = [];
  for (const tuple of new Map(tuples.map((each) => [each.join(), each])).values()) {
    cases.push({ tuple, want: await ask(postgres, `select ${call.sql(tuple)}`) });
  }
  const valid = cases.filter(({ want }) => !('error' in want));
  const forms = formsOf(call);
  for (const form of forms) {
    const batch = await ask(gateway, form(valid.map(({ tuple }) => tuple)));
    const unsettled = valid.filter(({ want }, at) => 'error' in batch || !agree(outcome(want), outcome(batch, at)));
    for (const { tuple, want } of unsettled) await check(form([tuple]), want);
  }
  for (const { tuple, want } of cases.filter((each) => !valid.includes(each)))
    await check(random.pick(forms)([tuple]), want);
  return { differences, compared: cases.length };
}
