import type { Command } from 'commander';
import { counted } from '../report.js';
import {
  chosenFiles,
  fileCondition,
  fullTagValues,
  tagValues,
  withFileChoice,
  type FileChoice,
  type TagValue,
} from '../files/choose-files.js';
import { changes, countChanges, lists, text } from '../files/sql-command.js';

const NAMED = 'JOIN didgets.records USING (id)';

function found(
  name: string,
  value: string | undefined,
  { prefix, from, to }: Record<string, string | undefined>,
): string {
  if ([value, prefix, from ?? to].filter((given) => given !== undefined).length > 1) {
    throw new Error('give a value, --prefix, or --from and --to, not several');
  }
  const source =
    prefix === undefined
      ? `find_range(${text(name)}, ${text(value ?? from)}, ${text(value ?? to)})`
      : `find_prefix(${text(name)}, ${text(prefix)})`;
  return `SELECT id, type, name, value FROM didgets.${source} ${NAMED} ORDER BY id, value`;
}

export function addTags(program: Command): void {
  const tags = program.command('tags').description('define tags, attach them to files and find by them');
  const command = (usage: string, description: string): Command => tags.command(usage).description(description);

  changes(
    command('define <name> [type]', 'define a tag, as person.age integer; the type defaults to text').option(
      '--description <text>',
      'what it means',
    ),
    (name: string, type: string | undefined, flags: { description?: string }) =>
      `SELECT didgets.define_tag(${text(name)}, ${text(type ?? 'text')}, ${text(flags.description)})`,
    () => 'Defined the tag.',
  );
  changes(
    command('drop <name>', 'drop a tag with all its values'),
    (name: string) => `SELECT didgets.drop_tag(${text(name)})`,
    () => 'Dropped the tag.',
  );
  lists(
    withFileChoice(command('list', 'list the tags that are defined, or those that some files carry')),
    (names: string[], choice: FileChoice) => {
      const condition = fileCondition(names, choice);
      if (condition === undefined) return 'SELECT name, type, description FROM didgets.tags ORDER BY name';
      return `SELECT * FROM didgets.tag_values WHERE id IN (SELECT id FROM didgets.files WHERE ${condition}) ORDER BY 1, 2, 3`;
    },
  );
  changes(
    withFileChoice(
      command('attach', 'attach a value to files').argument('<name=value>', 'the tag and its value', (given) =>
        fullTagValues(given),
      ),
    ),
    ([[name, value]]: TagValue[], names: string[], choice: FileChoice) =>
      countChanges(`didgets.tag(id, ${text(name)}, ${text(value)})`, chosenFiles(names, choice)),
    (count) => `Tagged ${counted(count, 'file')}.`,
  );
  changes(
    withFileChoice(
      command('remove', 'take a value, or all values of a tag, from files').argument(
        '<name[=value]>',
        'the tag',
        (given) => tagValues(given),
      ),
    ),
    ([given]: TagValue[], names: string[], choice: FileChoice) =>
      countChanges(`didgets.untag(id, ${given.map(text).join(', ')})`, chosenFiles(names, choice)),
    (count) => `Untagged ${counted(count, 'file')}.`,
  );
  lists(
    command('find <name> [value]', 'find Didgets by a value, a prefix or a range')
      .option('--prefix <text>', 'values that start with this')
      .option('--from <value>', 'this value and those above it')
      .option('--to <value>', 'this value and those below it'),
    found,
  );
  lists(
    command('related <id> [name]', 'find the others that share a tag with a Didget'),
    (id: string, name?: string) =>
      `SELECT id, type, name, tag, value FROM didgets.related(${text(id)}, ${text(name)}) ${NAMED} ORDER BY tag, value, id`,
  );
}
