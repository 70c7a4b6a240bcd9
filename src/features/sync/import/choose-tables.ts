import type { SourceTable } from '../../../connectors/connector.js';
import { foldName } from '../../../types/local-names.js';
import { PgError } from '../../../types/pg-error.js';

type Named = Pick<SourceTable, 'schema' | 'name'>;

export function isPattern(name: string): boolean {
  return /[*?]/.test(name);
}

function spellings({ schema, name }: Named): string[] {
  return [name, `${schema}.${name}`];
}

/** Matches without backtracking further than the last `*`, so that no pattern is slow. */
function fits(pattern: readonly string[], text: readonly string[]): boolean {
  let [at, next, star, resume] = [0, 0, -1, 0];
  while (at < text.length) {
    if (pattern[next] === '*') [star, resume] = [next++, at];
    else if (pattern[next] === '?' || pattern[next] === text[at]) [at, next] = [at + 1, next + 1];
    else if (star < 0) return false;
    else [next, at] = [star + 1, ++resume];
  }
  return pattern.slice(next).every((character) => character === '*');
}

/** The tables of exactly this name: by the source's spelling, or failing that by ours; with or without the schema. */
export function tablesCalled<Table extends Named>(name: string, all: readonly Table[]): Table[] {
  const matching = (spell: (text: string) => string): Table[] =>
    all.filter((table) => spellings(table).map(spell).includes(spell(name)));
  const exact = matching((text) => text);
  return exact.length > 0 || isPattern(name) ? exact : matching(foldName);
}

/** The tables that a name or a pattern stands for. A pattern ignores case, and sees the schema only if it has a dot. */
export function tablesMatching<Table extends Named>(name: string, all: readonly Table[]): Table[] {
  const called = tablesCalled(name, all);
  if (called.length > 0 || !isPattern(name)) return called;
  const pattern = [...name.toLowerCase()];
  const texts = (table: Named): string[] =>
    name.includes('.') ? spellings(table) : [table.name, foldName(table.name)];
  return all.filter((table) => texts(table).some((text) => fits(pattern, [...text.toLowerCase()])));
}

/** Each name or pattern must stand for a table. */
export function requireTables(names: readonly string[], all: readonly SourceTable[]): SourceTable[] {
  const found = names.flatMap((name) => {
    const tables = tablesMatching(name, all);
    if (tables.length > 0) return tables;
    throw new PgError(
      'undefined_table',
      isPattern(name) ? `no table on the source matches "${name}"` : `table "${name}" does not exist on the source`,
    );
  });
  return [...new Set(found)];
}
