/** What a statement in the binlog means for the copies. Anything that may have changed a table makes it stale. */
import type { WantedTable } from '../log-source.js';

export type Effect =
  | { readonly kind: 'none' | 'check' }
  | { readonly kind: 'truncate'; readonly tables: readonly WantedTable[] }
  | { readonly kind: 'stale'; readonly tables: readonly WantedTable[]; readonly reason: string };

/** A quoted name, a text, a comment that does not run, the start of one that does, a word or a dot. */
const TOKEN =
  /`((?:[^`]|``)*)`|"((?:[^"\\]|""|\\.)*)"|'(?:[^'\\]|\\.)*'|\/\*(?!M?!).*?\*\/|\/\*M?!\d*|(?:#|--\s)[^\n]*|([\w$\u0080-\uffff]+|\.)/gs;

const CHANGES_NO_TABLE = /^(grant|revoke|flush|analyze|optimize|set (password|default role)|install|uninstall)\b/;
const OBJECT =
  /\b(table|index|database|schema|view|trigger|procedure|function|event|user|role|server|sequence|package|tablespace)\b/;

function wordsOf(sql: string): string[] {
  const words: string[] = [];
  for (const [, backquoted, quoted, bare] of sql.matchAll(TOKEN) as Iterable<(string | undefined)[]>) {
    const word = backquoted?.replaceAll('``', '`') ?? quoted?.replaceAll('""', '"') ?? bare;
    if (word !== undefined) words.push(word);
  }
  return words;
}

/** `database` is the session's default one. */
export function effectOf(sql: string, database: string, wanted: readonly WantedTable[]): Effect {
  const exact = wordsOf(sql);
  const all = exact.map((word) => word.toLowerCase());
  // MariaDB's SET STATEMENT ... FOR comes before the statement itself.
  const words = all[0] === 'set' && all[1] === 'statement' ? all.slice(all.indexOf('for') + 1) : all;
  const opening = words.slice(0, 16).join(' ');
  if (words.length === 0 || CHANGES_NO_TABLE.test(opening)) return { kind: 'none' };

  const isAt = (at: number, { shape }: WantedTable): boolean =>
    words[at] === shape.name.toLowerCase() &&
    (words[at - 1] === '.' ? words[at - 2] : database.toLowerCase()) === shape.schema.toLowerCase();
  const named = (end = words.length): WantedTable[] =>
    wanted.filter((table) => words.some((_, at) => at < end && isAt(at, table)));
  const inReach = wanted.filter(({ shape }) => shape.schema === database || words.includes(shape.schema.toLowerCase()));
  const stale = (tables: readonly WantedTable[], reason: string): Effect => ({ kind: 'stale', tables, reason });

  if (words[0] === 'truncate') {
    const name = exact.slice(words[1] === 'table' ? 2 : 1);
    const path = JSON.stringify(name.length === 1 ? [database, '.', ...name] : name);
    const tables = wanted.filter(({ shape }) => JSON.stringify([shape.schema, '.', shape.name]) === path);
    return tables.length > 0 ? { kind: 'truncate', tables } : stale(named(), 'it was truncated');
  }
  if (!/^(create|alter|drop|rename|repair)$/.test(words[0])) {
    // Through views, triggers and functions, a statement can reach tables that it does not name.
    return stale(inReach, 'a change was logged as a statement, not as rows');
  }
  const object = OBJECT.exec(opening)?.[1] ?? 'table';
  if (/^\w+ (or replace )?temporary /.test(opening)) return { kind: 'none' };
  if (object === 'database' || object === 'schema') {
    const dropped = wanted.filter(({ shape }) => words.includes(shape.schema.toLowerCase()));
    return /^(drop|create or)/.test(opening) ? stale(dropped, 'its database was dropped') : { kind: 'none' };
  }
  if (object !== 'table') return { kind: 'check' };
  if (words[0] !== 'create') return stale(named(), 'its definition has changed');
  // The tables that a new one is like, or refers to, stay as they are.
  const start = words.indexOf('table') + (opening.includes('table if not exists') ? 4 : 1);
  return stale(named(start + (words[start + 1] === '.' ? 3 : 1)), 'it was made again');
}
