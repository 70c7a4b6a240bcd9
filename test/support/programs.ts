import { spawn, spawnSync } from 'node:child_process';

export const JDBC_JAR = '/usr/share/java/postgresql.jar';
/** Debian's Python, which is the one that sees the drivers of .ci/packages. */
export const PYTHON = '/usr/bin/python3';

/** For `skipIf`: whether a probe fails. A skip is loud, and a failure where DIDGETS_TEST_NO_SKIP is set. */
export function lacks(client: string, program: string, ...args: string[]) {
  if (spawnSync(program, args, { stdio: 'ignore' }).status === 0) return false;
  if (process.env.DIDGETS_TEST_NO_SKIP) throw new Error(`The tests with ${client} cannot run: it is not installed.`);
  process.stderr.write(`\n*** SKIPPING THE TESTS WITH ${client}: it is not installed ***\n\n`);
  return true;
}

/** A program's output. It must succeed and write no errors. */
export function run(program: string, args: string[], input: string | Buffer = '') {
  return new Promise<string>((resolve, reject) => {
    const child = spawn(program, args, { timeout: 100_000, env: { ...process.env, TZ: 'UTC', LC_ALL: 'C.UTF-8' } });
    let [output, errors] = ['', ''];
    child.stdout.setEncoding('utf8').on('data', (text) => (output += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (errors += text));
    child.on('error', reject);
    child.on('close', (status) =>
      status === 0 && errors === ''
        ? resolve(output)
        : reject(new Error(`${program} failed:\n${errors}\n${output.slice(-2000)}`)),
    );
    child.stdin.end(input);
  });
}
