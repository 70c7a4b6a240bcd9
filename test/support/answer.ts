import type pg from 'pg';
import { builtinTypeByOid, T } from '../../src/types/builtin-types.js';

const INEXACT = new Set([T.float4.oid, T.float8.oid]);

/** What a server said to a statement. */
export type Answer =
  | { error: string; message: string }
  | {
      tag: string;
      columns: { name: string; oid: number; typmod: number }[];
      rows: (string | null)[][];
      ordered: boolean;
    };

/** A trailing `-- [1, "a"]` gives parameters. */
export async function ask(client: pg.Client, statement: string): Promise<Answer> {
  const [, text = statement, parameters] = /^(.*) -- (\[.*\])$/s.exec(statement) ?? [];
  try {
    const results = await client.query({ text, values: parameters && JSON.parse(parameters), rowMode: 'array' });
    const result = [results].flat().at(-1)!;
    return {
      tag: `${result.command} ${result.rowCount ?? ''}`.trim(),
      columns: result.fields.map((field) => ({
        name: field.name,
        oid: field.dataTypeID,
        typmod: field.dataTypeModifier,
      })),
      rows: result.rows,
      ordered: /order\s+by/i.test(text),
    };
  } catch (error) {
    const { code, message } = error as pg.DatabaseError;
    return { error: code ?? 'none', message };
  }
}

function cell(value: string | null, round: boolean) {
  if (value === null) return 'NULL';
  if (round) return String(Number(Number(value).toPrecision(12)));
  return /^(|NULL)$|^["\s]|\s$|[|\p{Cc}]/u.test(value) ? JSON.stringify(value) : value;
}

/** The lines that are compared. With `approx`, floats count to 12 significant digits. */
export function answerLines(answer: Answer, approx = false) {
  if ('error' in answer) return [`ERROR ${answer.error}`];
  if (answer.columns.length === 0) return [answer.tag];
  const header = answer.columns.map(
    ({ name, oid }) => `${name}:${builtinTypeByOid(oid)?.name ?? (oid < 16384 ? oid : 'user')}`,
  );
  const rows = answer.rows.map((row) =>
    row.map((value, i) => cell(value, approx && INEXACT.has(answer.columns[i].oid))).join(' | '),
  );
  if (!answer.ordered) rows.sort();
  return [header.join(' | '), ...rows, ...(answer.tag.startsWith('SELECT') ? [] : [answer.tag])];
}
