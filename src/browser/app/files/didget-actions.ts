/** What can be done to one Didget or to many. `ids` is a query of their `id`s, and each action is all or nothing. */

import { quoteLiteral } from '../../../types/identifiers.js';
import { select, sql } from '../api.js';
import { attempt, toast } from '../ui/feedback.js';
import { ask } from '../ui/forms.js';
import { change, changeAll } from '../use-load.js';

type Row = Record<string, string>;

/** A search may name a built-in tag and leave the value open. Attaching may do neither. */
export function askForTag(
  title: string,
  verb: string,
  searching: boolean,
  submit: (tag: string, value: string) => unknown,
): void {
  const asking = select<Row>(
    sql`SELECT name, type FROM didgets.tags WHERE ${String(searching)} OR NOT builtin ORDER BY builtin, name`,
  ).then((tags) =>
    ask({
      title,
      verb,
      questions: {
        tag: {
          label: 'Tag',
          choices: tags.map(({ name, type }) => [name, type === 'text' ? name : `${name} (${type})`]),
        },
        value: { label: 'Value', optional: searching, placeholder: searching ? 'any' : '' },
      },
      submit: ({ tag, value }) => submit(tag, value),
    }),
  );
  attempt(asking);
}

export function askAttach(ids: string): void {
  askForTag('Attach a tag', 'Attach', false, async (tag, value) => {
    const calls = `SELECT didgets.tag(id, $1, $2::text) AS attached FROM (${ids}) chosen`;
    await change({ sql: `SELECT count(attached) FROM (${calls}) calls`, parameters: [tag, value] });
    toast(`Attached ${tag}`);
  });
}

export function askGather(ids: string): void {
  const asking = select<Row>(sql`SELECT name FROM didgets.sets ORDER BY name`).then((rows) => {
    const sets = rows.map(({ name }) => name);
    ask({
      title: 'Add to a set',
      verb: 'Add',
      questions: { set: { label: 'Set', suggestions: sets, help: 'A new name makes a new folder.' } },
      async submit({ set }) {
        const name = quoteLiteral(set);
        const calls = `SELECT didgets.add_member(${name}, id) AS added FROM (${ids}) chosen ORDER BY id`;
        const creation = sets.includes(set) ? [] : [`SELECT didgets.create_set(${name})`];
        await changeAll([...creation, `SELECT count(added) FROM (${calls}) calls`]);
        toast(`Added to ${set}`);
      },
    });
  });
  attempt(asking);
}

export function askIndex(ids: string): void {
  ask({
    title: 'Index the words in these files',
    verb: 'Create',
    questions: { name: { label: 'Name of the index' } },
    async submit({ name }) {
      await change(sql`CALL didgets.create_index(${name}, ${`SELECT id FROM didgets.files WHERE id IN (${ids})`})`);
      toast(`Indexed as ${name}`);
    },
  });
}
