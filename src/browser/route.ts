import type { IncomingMessage, ServerResponse } from 'node:http';
import { z } from 'zod';
import type { Downloads } from './downloads.js';
import type { SqlRequest } from './protocol.js';
import type { Workspace } from './workspace.js';

/** One request of a page that is logged in. */
export interface Call {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly url: URL;
  readonly workspace: Workspace;
  readonly downloads: Downloads;
  /** Aborted when the page stops listening. */
  readonly signal: AbortSignal;
}

/** What it returns is sent as JSON, unless it has started an answer itself. */
export type Route = (call: Call) => Promise<unknown>;

const sqlText = z.string().refine((text) => !text.includes('\0'), 'SQL text cannot hold a zero byte');

export const SQL_REQUEST = z.object({
  sql: sqlText,
  parameters: z.array(sqlText.nullable()).optional(),
  inEditor: z.boolean().optional(),
  inTransaction: z.boolean().optional(),
  study: z.array(z.object({ name: sqlText, columns: z.array(sqlText), sql: sqlText })).optional(),
  job: z.string().optional(),
}) satisfies z.ZodType<SqlRequest>;
