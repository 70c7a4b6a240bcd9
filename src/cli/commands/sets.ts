import { Option, type Command } from 'commander';
import { counted } from '../report.js';
import { chosenFiles, withFileChoice, type FileChoice } from '../files/choose-files.js';
import { changes, countChanges, lists, text } from '../files/sql-command.js';

type MemberChoice = FileChoice & { readonly subset?: string; readonly before?: string };

function members(names: string[], choice: MemberChoice): string {
  if (choice.subset === undefined) return `${chosenFiles(names, choice)} ORDER BY path`;
  if (names.length > 0) throw new Error('give files or --subset, not both');
  return `didgets.set_id(${text(choice.subset)}) id`;
}

export function addSets(program: Command): void {
  const sets = program.command('sets').description('gather files in folders, albums and lists');
  const command = (usage: string, description: string): Command => sets.command(usage).description(description);
  const choosing = (usage: string, description: string): Command =>
    withFileChoice(command(usage, description)).option('--subset <name>', 'this other set, in place of files');

  changes(
    command('create <name>', 'make a set').addOption(
      new Option('--kind <kind>').choices(['folder', 'album', 'list']).default('folder'),
    ),
    (name: string, { kind }: { kind: string }) => `SELECT didgets.create_set(${text(name)}, ${text(kind)})`,
    () => 'Created the set.',
  );
  changes(
    command('drop <name>', 'drop a set; its members stay in the pod'),
    (name: string) => `SELECT didgets.drop_set(${text(name)})`,
    () => 'Dropped the set.',
  );
  changes(
    choosing('add <name>', 'add members to a set').option('--before <id>', 'put or move them before this member'),
    (name: string, names: string[], choice: MemberChoice) =>
      countChanges(`didgets.add_member(${text(name)}, id, ${text(choice.before)})`, members(names, choice)),
    (count) => `Added ${counted(count, 'member')}.`,
  );
  changes(
    choosing('remove <name>', 'take members out of a set'),
    (name: string, names: string[], choice: MemberChoice) =>
      countChanges(`didgets.remove_member(${text(name)}, id)`, members(names, choice)),
    (count) => `Removed ${counted(count, 'member')}.`,
  );
  lists(
    command('list [name]', 'list the sets, or the members of one').option(
      '--recursive',
      'with the members of the sets in it',
    ),
    (name: string | undefined, { recursive = false }: { recursive?: boolean }) =>
      name === undefined
        ? 'SELECT id, name, kind, members, owner FROM didgets.sets ORDER BY name'
        : `SELECT id, type, name, depth FROM didgets.members(${text(name)}, ${recursive}) ORDER BY depth, set_id, position`,
  );
  const combinations = {
    union: 'any of the sets',
    intersect: 'all of the sets',
    subtract: 'the first set and in no other',
  };
  for (const [operation, description] of Object.entries(combinations)) {
    lists(
      command(`${operation} <names...>`, `list what is in ${description}`),
      (names: string[]) =>
        `SELECT id, type, name FROM didgets.set_${operation}(${names.map(text).join(', ')}) JOIN didgets.records USING (id) ORDER BY id`,
    );
  }
}
