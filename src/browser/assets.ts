import { randomBytes } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { pagePolicy } from './guards.js';
import { HttpError } from './http.js';

/** The same folder from src/browser and from dist/browser. */
const FOLDER = new URL('../../dist/browser/public/', import.meta.url);

const TYPES = new Map([
  ['/main.js', 'text/javascript; charset=utf-8'],
  ['/pdf.js', 'text/javascript; charset=utf-8'],
  ['/main.css', 'text/css; charset=utf-8'],
  ['/icon.svg', 'image/svg+xml'],
  ['/licenses.txt', 'text/plain; charset=utf-8'],
]);

export async function serveAsset(path: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const type = path === '/' ? 'text/html; charset=utf-8' : TYPES.get(path);
  if (!type) throw new HttpError(404, 'there is no such page');
  const file = new URL(path === '/' ? 'index.html' : path.slice(1), FOLDER);
  const { mtimeMs, size } = await stat(file).catch(() => {
    throw new HttpError(503, 'the Browser is not built; run "npm run build"');
  });
  response.setHeader('Content-Type', type);
  if (path === '/') {
    const nonce = randomBytes(18).toString('base64');
    response.setHeader('Content-Security-Policy', pagePolicy(nonce));
    response.end((await readFile(file, 'utf8')).replace('STYLE_NONCE', nonce));
    return;
  }
  const version = `"${size}-${mtimeMs}"`;
  response.setHeader('Cache-Control', 'no-cache').setHeader('ETag', version);
  if (request.headers['if-none-match'] === version) response.writeHead(304).end();
  else response.end(await readFile(file));
}
