import type { Catalog } from '../didgets/catalog.js';
import { PUBLIC_ROLE, type Didget, type Grant } from '../didgets/records.js';
import { PgError } from '../types/pg-error.js';

/** A Grant, with room for the privileges of things that only Postgres has. */
export type AclEntry = Omit<Grant, 'privilege'> & { readonly privilege: string };

/** In the order that Postgres prints them. */
const LETTERS: Readonly<Record<string, string>> = {
  a: 'INSERT',
  r: 'SELECT',
  w: 'UPDATE',
  d: 'DELETE',
  D: 'TRUNCATE',
  x: 'REFERENCES',
  t: 'TRIGGER',
  X: 'EXECUTE',
  U: 'USAGE',
  C: 'CREATE',
  T: 'TEMPORARY',
  c: 'CONNECT',
  s: 'SET',
  A: 'ALTER SYSTEM',
};

/** By acldefault's code for a kind of object: the letters of PUBLIC and of the owner. */
const DEFAULTS: Readonly<Record<string, readonly [string, string] | undefined>> = {
  c: ['', ''],
  r: ['', 'arwdDxt'],
  s: ['', 'rwU'],
  d: ['Tc', 'CTc'],
  f: ['X', 'X'],
  l: ['U', 'U'],
  L: ['', 'rw'],
  n: ['', 'UC'],
  p: ['', 'sA'],
  t: ['', 'C'],
  F: ['', 'U'],
  S: ['', 'U'],
  T: ['U', 'U'],
};

export function defaultAcl(kind: string, owner: number): AclEntry[] {
  const letters = DEFAULTS[kind];
  if (!letters) throw new PgError('internal_error', `unrecognized objtype abbreviation: ${kind}`);
  return [PUBLIC_ROLE, owner].flatMap((grantee, at) =>
    [...letters[at]].map((letter) => ({ grantee, grantor: owner, privilege: LETTERS[letter], grantable: false })),
  );
}

function roleText(catalog: Catalog, id: number): string {
  if (id === PUBLIC_ROLE) return '';
  const role = catalog.get(id);
  if (role?.type !== 'role') return String(id);
  return /^\w+$/.test(role.name) ? role.name : `"${role.name.replaceAll('"', '""')}"`;
}

/** An aclitem[]: one item for each grantee and grantor, as `reader=r*w/postgres`. */
export function aclItems(catalog: Catalog, entries: readonly AclEntry[] | undefined): string[] | null {
  if (!entries) return null;
  const groups = new Map<string, AclEntry[]>();
  for (const entry of entries) {
    const key = `${entry.grantee} ${entry.grantor}`;
    groups.set(key, [...(groups.get(key) ?? []), entry]);
  }
  return [...groups.values()].map((group) => {
    const letters = Object.entries(LETTERS).map(([letter, privilege]) => {
      const held = group.filter((entry) => entry.privilege === privilege);
      return held.length === 0 ? '' : `${letter}${held.some((entry) => entry.grantable) ? '*' : ''}`;
    });
    return `${roleText(catalog, group[0].grantee)}=${letters.join('')}/${roleText(catalog, group[0].grantor)}`;
  });
}

const ITEM = /^((?:"[^"]*")+|[^"=]*)=((?:[a-zA-Z]\*?)*)\/((?:"[^"]*")+|[^"]+)$/;

export function parseAclItem(catalog: Catalog, item: string): AclEntry[] {
  const match = ITEM.exec(item);
  if (!match) throw new PgError('invalid_text_representation', `invalid input syntax for type aclitem: "${item}"`);
  const [grantee, grantor] = [match[1], match[3]].map((text) => {
    if (text === '') return PUBLIC_ROLE;
    const name = text.startsWith('"') ? text.slice(1, -1).replaceAll('""', '"') : text;
    const id = catalog.find(0, name, 'role')?.id ?? (/^\d+$/.test(text) ? Number(text) : undefined);
    if (id === undefined) throw new PgError('undefined_object', `role "${name}" does not exist`);
    return id;
  });
  return Object.entries(LETTERS)
    .filter(([letter]) => match[2].includes(letter))
    .map(([letter, privilege]) => ({ grantee, grantor, privilege, grantable: match[2].includes(`${letter}*`) }));
}

/** acldefault's code for a record. */
export function aclKind(record: Didget): string {
  if (record.type === 'set' && record.subtype !== 'store') return record.subtype === 'database' ? 'd' : 'n';
  return { sequence: 's', type: 'T', connector: 'S', routine: 'f' }[record.type as string] ?? 'r';
}

export function effectiveAcl(record: Didget): readonly AclEntry[] {
  return record.grants ?? defaultAcl(aclKind(record), record.owner);
}
