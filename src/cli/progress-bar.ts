import { printable } from './report.js';

const BAR_WIDTH = 24;
const QUIET_MS = 80;

/** One line on standard error that is drawn over and over. It shows only on a terminal. */
export class ProgressBar {
  private drawn = 0;

  /** `fraction` is absent when the end is not known. */
  show(label: string, fraction?: number): void {
    if (!process.stderr.isTTY || performance.now() - this.drawn < QUIET_MS) return;
    this.drawn = performance.now();
    const filled = Math.round(Math.min(Math.max(fraction ?? 0, 0), 1) * BAR_WIDTH);
    const bar = fraction === undefined ? '' : `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '.')}] `;
    const line = printable(bar + label).replace(/\s/g, ' ');
    process.stderr.write(`\r\x1b[K${line.slice(0, (process.stderr.columns || 80) - 1)}`);
  }

  clear(): void {
    if (this.drawn > 0) process.stderr.write('\r\x1b[K');
  }
}
