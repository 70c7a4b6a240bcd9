import { PassThrough } from 'node:stream';
import type { RejectedRow } from '../formats/index.js';
import { csvLine } from '../formats/write/csv.js';
import type { BadRow } from './protocol.js';
import { Upload } from './upload.js';

const SHOWN_ROWS = 100;
const SHOWN_CHARACTERS = 1000;

/** The rows that a load sets aside. All go to a file like that of `didgets import --rejects`, and the first to the page. */
export class RejectedRows {
  readonly first: BadRow[] = [];
  private readonly text = new PassThrough();
  private readonly file = Upload.receive('rejected.csv', this.text);
  private headedFor: string | undefined;

  constructor() {
    // A failure to write is reported by `end`.
    this.file.catch(() => undefined);
  }

  add({ file, line, reason, headings, cells }: RejectedRow): void {
    if (this.headedFor !== file) this.text.write(csvLine(['file', 'line', 'reason', ...headings]));
    this.headedFor = file;
    this.text.write(csvLine([file, String(line), reason, ...cells.map((cell) => cell || null)]));
    if (this.first.length < SHOWN_ROWS)
      this.first.push({ file, line, reason, text: cells.join(', ').slice(0, SHOWN_CHARACTERS) });
  }

  end(): Promise<Upload> {
    this.text.end();
    return this.file;
  }
}
