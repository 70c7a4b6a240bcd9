import type { Command } from 'commander';
import { commaList, wholeNumber } from '../flags.js';
import { counted } from '../report.js';
import { fileCondition, fullTagValues, withFileChoice, type FileChoice, type TagValue } from '../files/choose-files.js';
import { changes, lists, text, texts } from '../files/sql-command.js';

type Flags<Name extends string> = Readonly<Partial<Record<Name | 'description', string>>>;
type ZoneFlags = Flags<'set' | 'loadInto' | 'definition'> & { readonly accept?: string[]; readonly tag?: TagValue[] };

const call = (procedure: string, ...args: string[]): string => `CALL didgets.${procedure}(${args.join(', ')})`;

function creating(parent: Command, usage: string, description: string): Command {
  return parent.command(usage).description(description).option('--description <text>', 'what it is for');
}

function dropZone(name: string, { accept, tag, set, loadInto, definition, description }: ZoneFlags): string {
  const valuesOf = (wanted: string): unknown[] => tag!.flatMap(([each, value]) => (each === wanted ? [value] : []));
  const tags = tag && JSON.stringify(Object.fromEntries(tag.map(([each]) => [each, valuesOf(each)])));
  return call(
    'create_drop_zone',
    text(name),
    texts(accept),
    ...[tags, set, loadInto, definition, description].map(text),
  );
}

function addTriggers(program: Command): void {
  const triggers = program.command('triggers').description('save tasks: SQL, refreshes, drop zones and file queries');
  changes(
    creating(triggers, 'create <name>', 'save some SQL, or the refresh of a table')
      .option('--sql <statements>', 'the SQL, in which $1 is the array of ids passed in')
      .option('--refresh <table>', 'an imported table or a materialized view'),
    (name: string, { sql, refresh, description }: Flags<'sql' | 'refresh'>) =>
      call('create_trigger', ...[name, sql, refresh, description].map(text)),
    () => 'Created the trigger.',
  );
  changes(
    creating(triggers, 'create-drop-zone <name>', 'save which files to accept and what to do with them')
      .option('--accept <rules>', 'kinds and name patterns, as image,*.pdf', commaList)
      .option('--tag <name=value>', 'attach this tag; may be repeated', fullTagValues)
      .option('--set <name>', 'put them in this set')
      .option('--load-into <table>', 'add their rows to this table')
      .option('--definition <name>', 'make a table of this shape from each'),
    dropZone,
    () => 'Created the drop zone.',
  );
  changes(
    creating(triggers, 'save-query <name> <sql>', 'save a query that gives a column "id"'),
    (name: string, sql: string, { description }: Flags<never>) =>
      call('save_query', ...[name, sql, description].map(text)),
    () => 'Saved the query.',
  );
  changes(
    triggers.command('drop <name>').description('drop any of these'),
    (name: string) => call('drop_trigger', text(name)),
    () => 'Dropped the trigger.',
  );
  lists(
    triggers.command('list').description('list them'),
    () => 'SELECT name, kind, owner, description FROM didgets.triggers ORDER BY name',
  );
}

export function addWorkflows(program: Command): void {
  addTriggers(program);
  const workflows = program.command('workflows').description('chain triggers, and run them on a schedule or a folder');
  changes(
    creating(workflows, 'create <name> <triggers...>', 'make a workflow')
      .option('--every <interval>', 'run it this often, as "10 minutes"')
      .option('--folder <path>', "run it on the new and changed files of this folder, on the server's machine"),
    (name: string, steps: string[], { every, folder, description }: Flags<'every' | 'folder'>) =>
      call('create_workflow', text(name), texts(steps), ...[every, folder, description].map(text)),
    () => 'Created the workflow.',
  );
  changes(
    workflows.command('drop <name>').description('drop a workflow'),
    (name: string) => call('drop_workflow', text(name)),
    () => 'Dropped the workflow.',
  );
  lists(
    workflows.command('list').description('list the workflows'),
    () => 'SELECT name, steps, every, folder, last_run, last_error FROM didgets.workflows ORDER BY name',
  );

  changes(
    withFileChoice(program.command('run <name>').description('run a trigger or a workflow, on some files or none')),
    (name: string, names: string[], choice: FileChoice) => {
      const condition = fileCondition(names, choice);
      const ids =
        condition === undefined ? 'NULL' : `ARRAY(SELECT id FROM didgets.files WHERE ${condition} ORDER BY id)`;
      return `SELECT cardinality(didgets.run_ids(${text(name)}, ${ids}))`;
    },
    (count) => `Done; it produced ${counted(count, 'Didget')}.`,
  );
  lists(
    program
      .command('markers')
      .description('list the latest timed operations')
      .option('--last <count>', 'how many', wholeNumber(1, 1e6), 20),
    ({ last }: { last: number }) =>
      `SELECT * FROM (SELECT id, operation, name, started, duration, rows, error FROM didgets.markers ORDER BY id DESC LIMIT ${last}) latest ORDER BY id`,
  );
}
