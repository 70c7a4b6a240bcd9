import { PgError } from '../types/pg-error.js';

/** Tells the user something about how a file was read. Saying the same again has no effect. */
export type Notify = (message: string) => void;

const SHOWN_CHARACTERS = 60;

/** A file's text as a message shows it: short, on one line, and with nothing that a terminal would act on. */
export function shown(text: string): string {
  const cut = text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}...` : text;
  return `"${cut.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`)}"`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function badFile(message: string, hint?: string): PgError {
  return new PgError('bad_copy_file_format', message, { hint });
}

export function badOption(message: string, hint?: string): PgError {
  return new PgError('invalid_parameter_value', message, { hint });
}

function named(name: string, error: unknown): unknown {
  return error instanceof PgError ? new PgError(error, `${name}: ${error.message}`, error.fields) : error;
}

/** Runs work on one file, whose name then starts the message of any error. */
export function aboutFile<Result>(name: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw named(name, error);
  }
}

export function inFile<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  return work().catch((error: unknown) => Promise.reject(named(name, error)));
}

/** The notices about one table, each kept once. */
export class Notices {
  readonly all: string[] = [];

  constructor(private readonly listener: Notify | undefined) {}

  readonly add: Notify = (notice) => {
    if (this.all.includes(notice)) return;
    this.all.push(notice);
    this.listener?.(notice);
  };
}
