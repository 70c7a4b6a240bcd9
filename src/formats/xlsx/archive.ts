import { SaxesParser } from 'saxes';
import yauzl from 'yauzl';
import { PgError } from '../../types/pg-error.js';
import { badFile } from '../messages.js';

/** Names have lost their namespace prefixes, which differ from writer to writer. */
export interface XmlHandlers {
  open?(name: string, attributes: Readonly<Record<string, string | undefined>>): void;
  text?(text: string): void;
  close?(name: string): void;
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

function damaged(error: unknown): unknown {
  return error instanceof PgError ? error : badFile(`the workbook or archive is damaged: ${(error as Error).message}`);
}

/** The parts of a zip file, each read as a stream. */
export class Archive {
  /** A workbook's parts are named in any case. */
  private readonly byLowerCase: ReadonlyMap<string, yauzl.Entry>;

  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly entries: ReadonlyMap<string, yauzl.Entry>,
  ) {
    this.byLowerCase = new Map([...entries].map(([name, entry]) => [name.toLowerCase(), entry]));
  }

  static open(path: string): Promise<Archive> {
    return new Promise((resolve, reject) => {
      yauzl.open(path, { autoClose: false }, (error, zip) => {
        if (error) return reject(damaged(error));
        const entries = new Map<string, yauzl.Entry>();
        zip.on('entry', (entry: yauzl.Entry) => entries.set(entry.fileName, entry));
        zip.on('end', () => resolve(new Archive(zip, entries)));
        zip.on('error', (cause) => (zip.close(), reject(damaged(cause))));
      });
    });
  }

  has(part: string): boolean {
    return this.byLowerCase.has(part.toLowerCase());
  }

  /** The names of its files. */
  get names(): string[] {
    return [...this.entries.values()].map(({ fileName }) => fileName).filter((name) => !name.endsWith('/'));
  }

  /** Unpacked. A part that turns out larger fails to be read. */
  sizeOf(part: string): number {
    return this.entryOf(part).uncompressedSize;
  }

  async *bytesOf(part: string): AsyncGenerator<Buffer> {
    const entry = this.entryOf(part);
    if (entry.isEncrypted()) throw badFile('the archive has a password', 'Unpack it first.');
    try {
      yield* await new Promise<AsyncIterable<Buffer>>((resolve, reject) =>
        this.zip.openReadStream(entry, (error, opened) => (error ? reject(error) : resolve(opened))),
      );
    } catch (error) {
      throw damaged(error);
    }
  }

  private entryOf(part: string): yauzl.Entry {
    const entry = this.entries.get(part) ?? this.byLowerCase.get(part.toLowerCase());
    if (!entry) throw damaged(new Error(`it lacks ${part}`));
    return entry;
  }

  /** Parses a part, and pauses after each chunk so that the caller can hand on what the handlers gathered. */
  async *parse(part: string, handlers: XmlHandlers): AsyncGenerator<void> {
    const parser = new SaxesParser({ position: false, xmlns: false });
    parser.on('opentag', ({ name, attributes }) => handlers.open?.(localName(name), attributes));
    parser.on('closetag', ({ name }) => handlers.close?.(localName(name)));
    parser.on('text', (text) => handlers.text?.(text));
    parser.on('cdata', (text) => handlers.text?.(text));
    try {
      let decoder: InstanceType<typeof TextDecoder> | undefined;
      for await (const chunk of this.bytesOf(part)) {
        decoder ??= new TextDecoder(chunk[0] === 0xff ? 'utf-16le' : chunk[0] === 0xfe ? 'utf-16be' : 'utf-8');
        parser.write(decoder.decode(chunk, { stream: true }));
        yield;
      }
      parser.close();
    } catch (error) {
      throw damaged(error);
    }
  }

  async parseAll(part: string, handlers: XmlHandlers): Promise<void> {
    const steps = this.parse(part, handlers);
    while (!(await steps.next()).done);
  }

  close(): void {
    this.zip.close();
  }
}
