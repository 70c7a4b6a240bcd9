import { useLogin } from '../api.js';

const MAX_ENTRIES = 200;
const MAX_LENGTH = 20_000;
/** A PASSWORD clause or option, or a URL with a password in it. */
const SECRET = /password|:\/\/[^\s/]*:[^\s/]*@/i;

export interface HistoryEntry {
  readonly sql: string;
  /** Seconds since 1970. */
  readonly time: number;
}

export function hasSecret(sql: string): boolean {
  return SECRET.test(sql);
}

export function keyOf(what: string): string {
  const { user, database } = useLogin.getState().identity!;
  return `didgets.${what}.${JSON.stringify([user, database])}`;
}

/** A full or forbidden store must not stop a query. */
export function keep(what: string, text: string, storage = localStorage): void {
  try {
    storage.setItem(keyOf(what), text);
  } catch (error) {
    if (!(error instanceof DOMException)) throw error;
  }
}

/** Newest first. */
export function history(): HistoryEntry[] {
  return JSON.parse(localStorage.getItem(keyOf('history')) ?? '[]') as HistoryEntry[];
}

export function remember(script: string): void {
  const sql = script.trim();
  if (hasSecret(sql) || sql.length > MAX_LENGTH) return;
  const entries = [{ sql, time: Date.now() / 1000 }, ...history().filter((entry) => entry.sql !== sql)];
  keep('history', JSON.stringify(entries.slice(0, MAX_ENTRIES)));
}

export function forgetHistory(): void {
  localStorage.removeItem(keyOf('history'));
}

export function draft(): string {
  return localStorage.getItem(keyOf('draft')) ?? '';
}

export function keepDraft(text: string): void {
  keep('draft', hasSecret(text) ? '' : text);
}
