import type { Link } from './link.js';
import { cell, column, query } from './queries.js';

/** The Didgets beside the tables. Each method is a call of the SQL that docs/files.md describes. */

export interface Didget {
  readonly id: number;
  readonly type: string;
  readonly subtype: string;
  readonly name: string;
  /** The Didget that contains it. */
  readonly parent: number | null;
  readonly owner: string;
  readonly created: string | null;
  readonly modified: string | null;
}

export interface FileInfo {
  readonly id: number;
  readonly name: string;
  readonly path: string;
  readonly kind: string;
  readonly size: number | null;
  readonly sha1: string | null;
  readonly modified: string | null;
}

const PIECE_BYTES = 4 * 2 ** 20;
const FILE_COLUMNS = ['id', 'name', 'path', 'kind', 'size', 'sha1', 'modified'] as const;
const RECORD_COLUMNS = ['id', 'type', 'subtype', 'name', 'parent', 'owner', 'created', 'modified'] as const;

async function matching<Row>(
  link: Link,
  relation: string,
  columns: readonly (keyof Row & string)[],
  filter: Partial<Row>,
): Promise<Row[]> {
  const given = columns.filter((name) => filter[name] !== undefined);
  const tests = given.map((name, at) =>
    filter[name] === null ? `${name} IS NULL AND $${at + 1}::text IS NULL` : `${name} = $${at + 1}`,
  );
  const sql = `SELECT ${columns.join(', ')} FROM didgets.${relation} WHERE ${tests.join(' AND ') || 'true'} ORDER BY id`;
  return (
    await query<Row>(
      link,
      sql,
      given.map((name) => filter[name]),
    )
  ).rows;
}

export function findDidgets(link: Link, filter: Partial<Didget>): Promise<Didget[]> {
  return matching(link, 'records', RECORD_COLUMNS, filter);
}

export class Files {
  /** @internal */
  constructor(private readonly link: Link) {}

  /** Gives the file's id. A file with the same path is replaced. A stream is stored piece by piece, so it may be of any size. */
  async add(path: string, content: string | Uint8Array | AsyncIterable<string | Uint8Array>): Promise<number> {
    const { link } = this;
    const chunks = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
    let upload: number | undefined;
    let held: Uint8Array[] = [];
    let size = 0;
    const send = async (bytes: Uint8Array): Promise<void> => {
      upload ??= await cell<number>(link, 'SELECT didgets.begin_upload()');
      await query(link, 'SELECT didgets.append_upload($1, $2)', [upload, bytes]);
    };
    try {
      for await (const chunk of chunks) {
        held.push(typeof chunk === 'string' ? Buffer.from(chunk) : chunk);
        if ((size += held[held.length - 1].length) < PIECE_BYTES) continue;
        let bytes = Buffer.concat(held);
        for (; bytes.length >= PIECE_BYTES; bytes = bytes.subarray(PIECE_BYTES))
          await send(bytes.subarray(0, PIECE_BYTES));
        [held, size] = [[bytes], bytes.length];
      }
      if (upload === undefined) return await cell(link, 'SELECT didgets.add_file($1, $2)', [path, Buffer.concat(held)]);
      await send(Buffer.concat(held));
      return await cell(link, 'SELECT didgets.finish_upload($1, $2)', [upload, path]);
    } catch (error) {
      if (upload !== undefined) await query(link, 'SELECT didgets.cancel_upload($1)', [upload]).catch(() => undefined);
      throw error;
    }
  }

  /** The file's bytes, a piece at a time. `buffer` and `text` of node:stream/consumers gather them. */
  async *read(id: number): AsyncGenerator<Uint8Array, void> {
    for (let start = 0; ; start += PIECE_BYTES) {
      const piece = await cell<Uint8Array>(this.link, 'SELECT didgets.read_file($1, $2, $3)', [id, start, PIECE_BYTES]);
      if (piece.length > 0) yield piece;
      if (piece.length < PIECE_BYTES) return;
    }
  }

  /** Writes over the bytes from `start`, and past their end if need be. Gives the new size. */
  write(id: number, start: number, content: string | Uint8Array): Promise<number> {
    return cell(this.link, 'SELECT didgets.write_file($1, $2, $3)', [id, start, Buffer.from(content)]);
  }

  /** The files that have all the given properties. */
  find(filter: Partial<FileInfo> = {}): Promise<FileInfo[]> {
    return matching(this.link, 'files', FILE_COLUMNS, filter);
  }

  remove(id: number): Promise<boolean> {
    return cell(this.link, 'SELECT didgets.remove_file($1)', [id]);
  }
}

type TagValue = string | number | bigint | boolean | Date;

export class Tags {
  /** @internal */
  constructor(private readonly link: Link) {}

  /** `name` has two levels, as `person.firstName`, and `type` is a SQL type. */
  async define(name: string, type: string): Promise<void> {
    await query(this.link, 'SELECT didgets.define_tag($1, $2)', [name, type]);
  }

  /** False when the Didget had that value already. */
  add(id: number, name: string, value: TagValue): Promise<boolean> {
    return cell(this.link, 'SELECT didgets.tag($1, $2, $3::text)', [id, name, value]);
  }

  /** With no value, all of the tag's. */
  remove(id: number, name: string, value?: TagValue): Promise<boolean> {
    if (value === undefined) return cell(this.link, 'SELECT didgets.untag($1, $2)', [id, name]);
    return cell(this.link, 'SELECT didgets.untag($1, $2, $3::text)', [id, name, value]);
  }

  /** By tag, a Didget's values as text. */
  async of(id: number): Promise<Record<string, string[]>> {
    const sql =
      'SELECT tag, array_agg(value ORDER BY value) AS all FROM didgets.tag_values WHERE id = $1 GROUP BY tag ORDER BY tag';
    const { rows } = await query<{ tag: string; all: string[] }>(this.link, sql, [id]);
    return Object.fromEntries(rows.map(({ tag, all }) => [tag, all]));
  }

  /** The ids of the Didgets that have this value, or with none any value, of the tag. */
  find(name: string, value?: TagValue): Promise<number[]> {
    return column(this.link, 'SELECT id FROM didgets.find($1, $2) ORDER BY id', [name, value]);
  }
}

export class Sets {
  /** @internal */
  constructor(private readonly link: Link) {}

  /** Gives the set's id, by which it can be a member of another. */
  create(name: string, kind: 'folder' | 'album' | 'list' = 'folder'): Promise<number> {
    return cell(this.link, 'SELECT didgets.create_set($1, $2)', [name, kind]);
  }

  /** Its members stay in the pod. */
  drop(name: string): Promise<boolean> {
    return cell(this.link, 'SELECT didgets.drop_set($1)', [name]);
  }

  /** At the end, or before another member. */
  add(name: string, id: number, { before }: { readonly before?: number } = {}): Promise<boolean> {
    return cell(this.link, 'SELECT didgets.add_member($1, $2, $3)', [name, id, before]);
  }

  remove(name: string, id: number): Promise<boolean> {
    return cell(this.link, 'SELECT didgets.remove_member($1, $2)', [name, id]);
  }

  /** Their ids in order. */
  members(name: string, { recursive = false } = {}): Promise<number[]> {
    return column(this.link, 'SELECT id FROM didgets.members($1, $2)', [name, recursive]);
  }
}
