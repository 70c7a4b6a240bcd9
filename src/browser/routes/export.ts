import type { ServerResponse } from 'node:http';
import { z } from 'zod';
import { csvFormat } from '../../formats/write/csv.js';
import { jsonFormat } from '../../formats/write/json.js';
import { baseType, type Field } from '../../types/pg-type.js';
import { readJson, send } from '../http.js';
import type { Cell } from '../protocol.js';
import { SQL_REQUEST, type Call } from '../route.js';
import { textBatches } from '../text-rows.js';

const FILE = z.object({ name: z.string(), format: z.enum(['csv', 'json']) });
const REQUEST = z.union([FILE.extend({ held: z.string() }), FILE.extend({ query: SQL_REQUEST })]);

/** Spreadsheets take a CSV file for UTF-8 only when it starts with this mark. */
const BYTE_ORDER_MARK = '\ufeff';

/** Offers a result that the server holds, or a query's rows, as a file. */
export async function exportRows({ request, workspace, downloads }: Call): Promise<object> {
  const asked = await readJson(request, REQUEST);
  const name = `${asked.name}.${asked.format}`;
  if ('held' in asked) {
    const spool = workspace.results.get(asked.held);
    return downloads.offer(name, (response) => write(response, asked.format, spool.fields, spool.read(0, Infinity)));
  }
  const { sql, parameters, inEditor, study = [] } = asked.query;
  return downloads.offer(name, (response, signal) =>
    workspace.run({ inEditor, study, signal }, async (session) => {
      await session.stream(sql, parameters, (result) =>
        write(response, asked.format, result.columns, textBatches(result)),
      );
    }),
  );
}

async function write(
  response: ServerResponse,
  format: 'csv' | 'json',
  fields: readonly Field[],
  rows: AsyncIterable<Cell[][]>,
): Promise<void> {
  const columns = fields.map(({ name, type }) => ({ name, dataTypeID: baseType(type).oid }));
  const printer = (format === 'csv' ? csvFormat({}) : jsonFormat()).start(columns);
  if (format === 'csv') await send(response, BYTE_ORDER_MARK);
  for await (const batch of rows) await send(response, batch.map((row) => printer.row(row)).join(''));
  await send(response, printer.end());
}
