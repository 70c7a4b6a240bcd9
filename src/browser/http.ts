import type { IncomingMessage, ServerResponse } from 'node:http';
import { z } from 'zod';
import { PgError } from '../types/pg-error.js';
import type { Failure, ServerEvent } from './protocol.js';

const MAX_JSON_BYTES = 16 << 20;
/** A page that has stopped reading is dropped once this much waits for it. */
const MAX_UNSENT_BYTES = 16 << 20;

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function isExpected(error: unknown): error is PgError | HttpError {
  return error instanceof PgError || error instanceof HttpError;
}

export function failureOf(error: unknown): Failure {
  if (!isExpected(error)) return { code: 'XX000', message: 'internal error; the server log has the details' };
  if (error instanceof HttpError) return { message: error.message };
  const { detail, hint, where, position } = error.fields;
  return { code: error.code, message: error.message, detail, hint, where, position };
}

export async function readJson<T>(request: IncomingMessage, shape: z.ZodType<T>, limit = MAX_JSON_BYTES): Promise<T> {
  if (!request.headers['content-type']?.startsWith('application/json'))
    throw new HttpError(415, 'the request must be application/json');
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > limit) throw new HttpError(413, `the request is larger than ${limit} bytes`);
    chunks.push(chunk);
  }
  const parsed = shape.safeParse(parseJson(Buffer.concat(chunks).toString()));
  if (!parsed.success) throw new HttpError(400, `invalid request: ${z.prettifyError(parsed.error)}`);
  return parsed.data;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new HttpError(400, 'the request is not valid JSON');
  }
}

export function sendJson(response: ServerResponse, body: unknown, status = 200): void {
  const text = JSON.stringify(body);
  response.writeHead(status, { 'Content-Type': 'application/json; charset=utf-8' }).end(text);
}

/** Starts an answer of one JSON event a line. */
export function eventWriter(response: ServerResponse): (event: ServerEvent) => void {
  response.writeHead(200, { 'Content-Type': 'application/x-ndjson; charset=utf-8' }).flushHeaders();
  return (event) => {
    if (response.writableLength > MAX_UNSENT_BYTES) response.destroy();
    else if (!response.writableEnded) response.write(`${JSON.stringify(event)}\n`);
  };
}

/** Marks an answer as a file to save. Its name may hold anything, so it is percent-encoded. */
export function asAttachment(response: ServerResponse, name: string): void {
  const encoded = Buffer.from(name)
    .toString('latin1')
    .replace(/[^\w.-]/g, (byte) => `%${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
  response.setHeader('Content-Type', 'application/octet-stream');
  response.setHeader('Content-Disposition', `attachment; filename*=UTF-8''${encoded}`);
}

/** Writes at the pace of the reader, and fails once it has gone. */
export async function send(response: ServerResponse, data: string | Uint8Array): Promise<void> {
  if (response.destroyed) throw new HttpError(499, 'the page stopped reading');
  if (response.write(data)) return;
  await new Promise<void>((resolve) => {
    const wake = (): void => {
      response.off('drain', wake).off('close', wake);
      resolve();
    };
    response.on('drain', wake).on('close', wake);
  });
}
