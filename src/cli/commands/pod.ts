import { InvalidArgumentError, Option, type Command } from 'commander';
import { resolve } from 'node:path';
import { connected, withConnectionFlags, type ConnectionFlags } from '../connected.js';
import { memoryLimitFlag, podFlag } from '../flags.js';
import { counted, printable, say } from '../report.js';

interface BackupFlags extends ConnectionFlags {
  readonly form?: string;
  readonly partSize?: number;
  readonly replace?: boolean;
}

export function addPod(program: Command): void {
  const pod = program.command('pod').description('back up, restore, check, shrink or promote a pod');
  withConnectionFlags(pod.command('backup'))
    .description('write a consistent copy, also while the pod is served')
    .argument('<path>', "where to write it; with --url, an absolute path on the server's machine")
    .addOption(
      new Option('--form <form>', 'one file (the default), a file for each Didget, or parts').choices([
        'file',
        'folder',
        'parts',
      ]),
    )
    .option('--part-size <size>', 'split it into parts of this size, as 100MB', byteSize)
    .option('--replace', 'replace an older backup at the path')
    .action(backup);
  pod
    .command('restore')
    .description('make a pod from a backup in any form')
    .argument('<path>', 'the backup')
    .addOption(podFlag())
    .addOption(memoryLimitFlag())
    .option('--replace', 'replace the pod if it exists')
    .action(restore);
  withConnectionFlags(pod.command('check')).description('verify records, constraints and value indexes').action(check);
  withConnectionFlags(pod.command('shrink'))
    .description("give the free space in the pod's file back to the disk, also while it is served")
    .action(shrink);
  withConnectionFlags(pod.command('promote'))
    .description('make a standby writable; what it has not received from its primary is lost')
    .action(promote);
}

function byteSize(text: string): number {
  const [, number, unit] = /^(\d+(?:\.\d+)?) ?([kmgt]?)b?$/i.exec(text) ?? [];
  if (!number) throw new InvalidArgumentError('Give a size such as 100MB or 2GB.');
  return Math.floor(Number(number) * 1024 ** (unit ? 'kmgt'.indexOf(unit.toLowerCase()) + 1 : 0));
}

async function backup(given: string, flags: BackupFlags): Promise<void> {
  const path = flags.url ? given : resolve(given);
  const { rows } = await connected({ ...flags, mustExist: true }, (client) =>
    client.query<{ bytes: string }>('SELECT didgets.backup($1, $2, $3, $4) AS bytes', [
      path,
      flags.form,
      flags.partSize,
      flags.replace,
    ]),
  );
  say(
    `Backed up ${counted(Number(rows[0].bytes), 'byte')} of records and rows to ${path}${flags.url ? ' on the server' : ''}.`,
  );
}

async function restore(path: string, flags: { pod: string; memoryLimit?: string; replace?: boolean }): Promise<void> {
  const { openFromBackup } = await import('../../didgets/backup/index.js');
  const pod = await openFromBackup(path, flags.pod, { ...flags, password: process.env.DIDGETS_PASSWORD || undefined });
  await pod.close();
  const didgets = counted(pod.catalog.everything().length, 'Didget');
  say(pod.path === ':memory:' ? `The backup is whole, with ${didgets}.` : `Restored ${didgets} to ${pod.path}.`);
}

async function check(flags: ConnectionFlags): Promise<void> {
  const { rows } = await connected({ ...flags, mustExist: true }, (client) =>
    client.query<{ object: string; problem: string }>('SELECT * FROM didgets.check_pod()'),
  );
  for (const { object, problem } of rows) console.log(printable(`${object}: ${problem}`));
  if (rows.length > 0) throw new Error(`the pod has ${counted(rows.length, 'problem')}`);
  console.log('No problems found.');
}

async function promote(flags: ConnectionFlags): Promise<void> {
  await connected({ ...flags, mustExist: true }, async (client) => {
    const { rows } = await client.query<{ source: string }>('SELECT source FROM didgets.standby');
    if (rows.length === 0) throw new Error('the pod is not a standby');
    await client.query('SELECT pg_promote()');
    say(`Promoted. The pod is writable, and no longer follows ${rows[0].source}. See to it that nobody writes there.`);
  });
}

async function shrink(flags: ConnectionFlags): Promise<void> {
  let wasBlocked = false;
  await connected({ ...flags, mustExist: true }, async (client) => {
    const { rows } = await client.query<{ is_superuser: string }>('SHOW is_superuser');
    if (rows[0].is_superuser !== 'on') throw new Error('only a superuser can shrink a pod');
    client.on('notice', () => (wasBlocked = true));
    await client.query('VACUUM FULL');
  });
  if (wasBlocked) throw new Error('the pod could not be shrunk');
  say('Shrank the pod.');
}
