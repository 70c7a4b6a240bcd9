import { z } from 'zod';
import { yieldIfDue } from '../../scheduling/time-slice.js';
import type { Field } from '../../types/pg-type.js';
import { distributionOf } from '../distribution.js';
import { readJson } from '../http.js';
import { sampleSize, type Cell, type Distribution, type Distributions } from '../protocol.js';
import { SQL_REQUEST, type Call } from '../route.js';
import type { Spool } from '../spool.js';
import { columnInfo, textBatches } from '../text-rows.js';

const REQUEST = z.union([z.object({ held: z.string() }), z.object({ sample: SQL_REQUEST.shape.sql })]);

/** A held result is sampled in this many runs of rows, evenly spaced. */
const RUNS = 50;
/** A sample ends early once it has this much text. */
const MAX_CHARACTERS = 16 << 20;

/** The distributions of the columns of a held result, or of a query that gives a sample. No result is computed again. */
export async function distributions({ request, workspace, signal }: Call): Promise<Distributions | undefined> {
  const asked = await readJson(request, REQUEST);
  if ('held' in asked) {
    const spool = workspace.results.get(asked.held);
    return describe(spool.fields, spacedRuns(spool), signal);
  }
  let found: Distributions | undefined;
  await workspace.run({ signal, study: [] }, (session) =>
    session.stream(asked.sample, [], async (result) => {
      found = await describe(result.columns, textBatches(result), signal);
    }),
  );
  return found;
}

async function* spacedRuns(spool: Spool): AsyncGenerator<Cell[][]> {
  const wanted = sampleSize(spool.fields.length);
  if (spool.rowCount <= wanted) return yield* spool.read(0, wanted);
  const length = Math.floor(wanted / RUNS);
  for (let run = 0; run < RUNS; run++) {
    const start = Math.floor((run * (spool.rowCount - length)) / (RUNS - 1));
    yield* spool.read(start, start + length);
  }
}

async function describe(
  fields: readonly Field[],
  batches: AsyncIterable<Cell[][]>,
  signal: AbortSignal,
): Promise<Distributions> {
  const rows: Cell[][] = [];
  let characters = 0;
  for await (const batch of batches) {
    rows.push(...batch);
    for (const cell of batch.flat()) characters += cell?.length ?? 0;
    if (characters > MAX_CHARACTERS || rows.length > 2 * sampleSize(fields.length)) break;
  }
  const columns: Distribution[] = [];
  for (const [at, field] of fields.entries()) {
    await yieldIfDue(signal);
    const cells = rows.map((row) => row[at]);
    columns.push(distributionOf(columnInfo(field), cells));
  }
  return { rows: rows.length, columns };
}
