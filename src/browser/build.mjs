// Bundles the web app into dist/browser/public, with the licences of the libraries in it.
import { build } from 'esbuild';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, URL } from 'node:url';

const app = fileURLToPath(new URL('app', import.meta.url));
const outdir = join(app, '../../../dist/browser/public');

// PDF.js is as large as all of the rest, so it is a file of its own, which only the preview of a PDF loads.
const PDF = { in: fileURLToPath(import.meta.resolve('unpdf/pdfjs')), out: 'pdf' };
const PDF_LICENCE =
  'PDF.js, in unpdf (Apache-2.0)\n\nCopyright Mozilla Foundation. https://www.apache.org/licenses/LICENSE-2.0\n';

const { metafile } = await build({
  absWorkingDir: app,
  entryPoints: ['main.tsx', { in: 'styles/main.css', out: 'main' }, 'index.html', 'icon.svg', PDF],
  alias: { 'unpdf/pdfjs': '/pdf.js' },
  external: ['/pdf.js'],
  loader: { '.html': 'copy', '.svg': 'copy' },
  outdir,
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome123', 'firefox120', 'safari17.5'],
  legalComments: 'none',
  metafile: true,
  logLevel: 'warning',
});

const packages = new Set(
  Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []),
);
const licences = [...packages].sort().map((path) => {
  const folder = join(app, path);
  const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  return `${name} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
});
writeFileSync(join(outdir, 'licenses.txt'), [...licences, PDF_LICENCE].join(`\n${'-'.repeat(80)}\n`));
