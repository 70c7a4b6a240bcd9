// Bundles the web app into dist/browser/public, with the licences of the libraries in it.
import { build } from 'esbuild';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, URL } from 'node:url';

const app = fileURLToPath(new URL('app', import.meta.url));
const outdir = join(app, '../../../dist/browser/public');

const { metafile } = await build({
  absWorkingDir: app,
  entryPoints: ['main.tsx', { in: 'styles/main.css', out: 'main' }, 'index.html', 'icon.svg'],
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
writeFileSync(join(outdir, 'licenses.txt'), licences.join(`\n${'-'.repeat(80)}\n`));
