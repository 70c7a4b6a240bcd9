import { Store } from '../../didgets/file-store/file-store.js';
import { accepts, requireDropZone } from '../../didgets/file-store/triggers.js';
import { fn, procedure } from '../../functions/registry/define.js';
import type { RegistryEntry, Routine } from '../../functions/registry/routine.js';
import { setQueries } from './set-queries.js';
import { tagSearches } from './tag-searches.js';

// The bodies of these are in src/session/store.
const writer = (signature: string, strict = true): Routine =>
  fn(`didgets.${signature}`, { volatility: 'volatile', writes: true, inSession: true, strict });
const reader = (signature: string, strict = true): Routine =>
  fn(`didgets.${signature}`, { volatility: 'stable', inSession: true, strict });
const command = (signature: string): Routine => procedure(`didgets.${signature}`, { writes: true, inSession: true });

const TIMES = 'modified timestamptz = null, created timestamptz = null';
const DESCRIPTION = 'description text = null';

function files(): Routine[] {
  return [
    writer(`add_file(path text, content bytea, ${TIMES}) -> int8`, false),
    writer('register_file(path text, size int8 = null, sha1 text = null, modified timestamptz = null) -> int8', false),
    writer('begin_upload() -> int8'),
    writer('append_upload(upload int8, content bytea) -> int8'),
    // It takes the turn to write only once it has read the bytes for their checksum.
    { ...writer(`finish_upload(upload int8, path text, ${TIMES}) -> int8`, false), writes: false },
    writer('cancel_upload(upload int8) -> bool'),
    reader('read_file(id int8, start int8 = 0, length int4 = null) -> bytea', false),
    writer('move_file(id int8, path text) -> bool'),
    writer('remove_file(id int8) -> bool'),
    writer('define_kind(extension text, kind text) -> int8', false),
  ];
}

function tagsAndSets(): Routine[] {
  return [
    writer(`define_tag(name text, type text, ${DESCRIPTION}) -> int8`, false),
    writer('drop_tag(name text) -> bool'),
    ...['text', 'anyelement'].flatMap((type) => [
      writer(`tag(id int8, name text, value ${type}) -> bool`),
      writer(`untag(id int8, name text, value ${type}) -> bool`),
    ]),
    writer('untag(id int8, name text) -> bool'),
    writer(`create_set(name text, kind text = 'folder') -> int8`),
    writer('rename_set(name text, new_name text) -> bool'),
    writer('drop_set(name text) -> bool'),
    writer('add_member(set_name text, id int8, before int8 = null) -> bool', false),
    writer('remove_member(set_name text, id int8) -> bool'),
  ];
}

function wordIndexes(): Routine[] {
  const occurrence = 'id int8, position int8, word text, word_number int8, key text';
  return [
    command('create_index(name text, query text)'),
    command('create_index(name text, table_name text, column_name text, key_column text = null)'),
    command('drop_index(name text)'),
    command('refresh_index(name text = null)'),
    reader(`search(index_name text, words text, mode text = 'all') -> setof (${occurrence})`),
  ];
}

function workflows(): Routine[] {
  const rules =
    'accept text[] = null, tags jsonb = null, add_to text = null, load_into text = null, definition text = null';
  return [
    writer('start_marker(name text, detail text = null) -> int8', false),
    writer('finish_marker(id int8, rows int8 = null) -> interval', false),
    command(`create_trigger(name text, sql text = null, refresh text = null, ${DESCRIPTION})`),
    command(`create_drop_zone(name text, ${rules}, ${DESCRIPTION})`),
    command(`save_query(name text, sql text, ${DESCRIPTION})`),
    command('drop_trigger(name text)'),
    command(`create_workflow(name text, steps text[], every interval = null, folder text = null, ${DESCRIPTION})`),
    command('drop_workflow(name text)'),
    command('run(name text, ids int8[] = null)'),
    writer('run_ids(name text, ids int8[] = null) -> int8[]', false),
    reader('saved_query(name text) -> setof (id int8)'),
    fn('didgets.accepts(drop_zone text, file_name text) -> bool', {
      volatility: 'stable',
      prepare:
        ({ env }) =>
        (zone: string, name: string) => {
          const store = new Store(env, env.user.id);
          return accepts(store, requireDropZone(store, env.database.id, zone))(name);
        },
    }),
  ];
}

export function storeEntries(): RegistryEntry[] {
  return [...files(), ...tagsAndSets(), ...tagSearches(), ...setQueries(), ...wordIndexes(), ...workflows()];
}
