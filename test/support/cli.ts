import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export function isBuilt() {
  const built = Math.max(
    ...['dist/cli/main.js', 'dist/.tsbuildinfo'].map(
      (file) => statSync(join(ROOT, file), { throwIfNoEntry: false })?.mtimeMs ?? 0,
    ),
  );
  const sources = readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' });
  return sources.every((file) => statSync(join(ROOT, 'src', file)).mtimeMs < built);
}

/** The built command, which starts faster, or the sources when they are newer. */
const COMMAND = isBuilt()
  ? [join(ROOT, 'bin/didgets.cjs')]
  : [
      '--import',
      pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href,
      join(ROOT, 'test/support/cli-entry.ts'),
    ];

interface Options {
  cwd?: string;
  env?: Record<string, string>;
  input?: string | Buffer;
  /** Arguments for `node` that start the command. */
  command?: string[];
}

/** Starts `didgets` with none of the caller's DIDGETS_ variables. It is killed when the tests end. */
export function spawnDidgets(args: string[], { cwd, env, input, command = COMMAND }: Options = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('DIDGETS_'));
  const child = spawn(process.execPath, [...command, ...args], {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
  });
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => {}).end(input);
  const ended = once(child, 'close').then(([code]) => {
    process.off('exit', kill);
    return { code: code as number | null, ...output };
  });
  return { child, output, ended };
}

/** Runs `didgets` to its end. */
export function didgets(args: string[], options?: Options) {
  return spawnDidgets(args, options).ended;
}

/** The process that has the pod open, which is the supervisor's child. Where /proc cannot tell, the one given. */
export function podProcessOf(pid: number) {
  const children = `/proc/${pid}/task/${pid}/children`;
  const isNode = (child: string) => readFileSync(`/proc/${child}/cmdline`, 'utf8').startsWith(process.execPath);
  try {
    return Number(readFileSync(children, 'utf8').trim().split(' ').filter(Boolean).find(isNode) ?? pid);
  } catch {
    return pid;
  }
}

/** `didgets serve` on a free port, with the URL from the psql line that it prints. */
export async function serveDidgets(args: string[], options?: Options) {
  const { child, output, ended } = spawnDidgets(['serve', '--port', '0', ...args], options);
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout.on('data', () => {
      const printed = /psql (\S+)\n/.exec(output.stdout);
      if (printed) resolve(printed[1]);
    });
    void ended.then(({ stderr }) => reject(new Error(`didgets serve ended: ${stderr}`)));
  });
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), ended);
  return { url, pid: podProcessOf(child.pid!), output, stop };
}
