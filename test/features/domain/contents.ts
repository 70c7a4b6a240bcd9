import { connected, textRows } from '../../support/client.js';

/** All that a pod holds, as far as SQL shows it: the records, and the rows of each table and of the file store. */
export function contentsOf(url: string) {
  return connected(url, async (client) => {
    await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ');
    const tables = await textRows(
      client,
      `SELECT oid::regclass::text FROM pg_class WHERE relkind IN ('r', 'm') AND oid >= 16384 AND relispopulated`,
    );
    const own = ['files', 'tags', 'tag_values', 'set_members', 'indexes'].map((name) => `didgets.${name}`);
    const contents: Record<string, string[]> = {};
    for (const name of [...tables.flat(), ...own, 'pg_authid', 'pg_views', 'pg_policies'])
      contents[name!] = (await textRows(client, `SELECT * FROM ${name}`)).map((row) => JSON.stringify(row)).sort();
    // A column's `modified` also moves with its value index, which each pod keeps for itself.
    const records = await textRows(client, `SELECT to_jsonb(r) - 'modified' FROM didgets.records r`);
    contents.records = records.map(String).sort();
    contents.bytes = (await textRows(client, 'SELECT md5(didgets.read_file(id)) FROM didgets.files'))
      .map(String)
      .sort();
    return contents;
  });
}
