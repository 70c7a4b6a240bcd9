import type { Command } from 'commander';
import { withConnectionFlags, type ConnectionFlags } from '../connected.js';
import { counted } from '../report.js';
import { chosenFiles, fileCondition, fullTagValues, withFileChoice, type FileChoice } from '../files/choose-files.js';
import { changes, countChanges, lists, text } from '../files/sql-command.js';
import type { AddFlags } from '../files/transfer-files.js';

export function addFiles(program: Command): void {
  const files = program.command('files').description('keep files in the pod, and get them back');

  const add = files
    .command('add')
    .description('add the new and changed files of folders')
    .argument('<paths...>', 'folders or files on this machine')
    .option('--tag <name=value>', 'attach this tag to all of them; may be repeated', fullTagValues)
    .option('--set <name>', 'put them in this set, which is made if need be')
    .option('--run <name>', 'run this drop zone, trigger or workflow on the new and changed ones')
    .option('--no-links', 'do not follow symbolic links');
  withConnectionFlags(add).action(async (paths: string[], flags: AddFlags) =>
    (await import('../files/transfer-files.js')).addFiles(paths, flags),
  );

  const get = withFileChoice(files.command('get').description('write files into a folder'))
    .option('--to <folder>', 'the folder, which is made if need be', '.')
    .option('--replace', 'overwrite files that exist');
  withConnectionFlags(get).action(async (names: string[], flags: ConnectionFlags & FileChoice & { to: string }) => {
    const condition = fileCondition(names, flags);
    if (condition === undefined) throw new Error('name some files, or give --all');
    await (await import('../files/transfer-files.js')).getFiles(condition, flags);
  });

  lists(
    withFileChoice(files.command('list').description('list files')),
    (names: string[], choice: FileChoice) =>
      `SELECT id, kind, size, modified, path FROM didgets.files WHERE ${fileCondition(names, choice) ?? 'true'} ORDER BY path, id`,
  );
  changes(
    withFileChoice(files.command('remove').description('remove files from the pod')),
    (names: string[], choice: FileChoice) => countChanges('didgets.remove_file(id)', chosenFiles(names, choice)),
    (count) => `Removed ${counted(count, 'file')}.`,
  );
  lists(
    files.command('duplicates').description('list files whose bytes are equal'),
    () => 'SELECT sha1, size, id, path FROM didgets.duplicates ORDER BY size DESC, sha1, id',
  );
  lists(
    files.command('kinds').description('list the kinds of file with their extensions'),
    () =>
      `SELECT kind, string_agg(extension, ' ' ORDER BY extension) AS extensions FROM didgets.file_kinds GROUP BY 1 ORDER BY 1`,
  );
  changes(
    files.command('define-kind').description('give an extension a kind').argument('<extension>').argument('<kind>'),
    (extension: string, kind: string) => `SELECT didgets.define_kind(${text(extension)}, ${text(kind)})`,
    (count) => `Changed the kind of ${counted(count, 'file')}.`,
  );
}
