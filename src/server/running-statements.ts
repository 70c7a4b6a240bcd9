/**
 * The statements that are running, in a file that the supervisor reads after the pod's process has died. A crash gives
 * no time to report anything, and a write to the page cache survives it. Each statement has a slot of fixed size.
 */
import { subscribe } from 'node:diagnostics_channel';
import { fstatSync, ftruncateSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { StatementEvent } from '../session/statement-monitor.js';

const STATEMENT_CHANNEL = 'didgets.statement';
const SLOT_BYTES = 1024;

/** The file has no name. Gives its descriptor. */
export function createStatementFile(): number {
  const folder = mkdtempSync(join(tmpdir(), 'didgets-'));
  try {
    return openSync(join(folder, 'statements'), 'wx+', 0o600);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** For the pod's process. A slot holds `PID QUERY`, and ends at its first zero byte. */
export function recordStatements(file: number): void {
  const slotOf = new Map<number, number>();
  const free: number[] = [];
  const write = (slot: number, text: string): void => {
    try {
      const bytes = Buffer.from(`${text}\0`);
      writeSync(file, bytes, 0, Math.min(bytes.length, SLOT_BYTES), slot * SLOT_BYTES);
    } catch {
      // A full disk must not fail the statement.
    }
  };
  subscribe(STATEMENT_CHANNEL, (event) => {
    const { pid, query } = event as StatementEvent;
    const slot = slotOf.get(pid) ?? free.pop() ?? slotOf.size;
    write(slot, query === undefined ? '' : `${pid} ${query.slice(0, SLOT_BYTES)}`);
    if (query !== undefined) return void slotOf.set(pid, slot);
    slotOf.delete(pid);
    free.push(slot);
  });
}

/** For the supervisor. It empties the file. */
export function takeStatements(file: number): Required<StatementEvent>[] {
  const bytes = Buffer.alloc(fstatSync(file).size);
  readSync(file, bytes, 0, bytes.length, 0);
  ftruncateSync(file);
  const statements = [];
  for (let start = 0; start < bytes.length; start += SLOT_BYTES) {
    const slot = /^(\d+) ([^\0]*)/.exec(bytes.toString('utf8', start, start + SLOT_BYTES));
    if (slot) statements.push({ pid: Number(slot[1]), query: slot[2] });
  }
  return statements;
}
