import { SQL_STATES, type Condition } from './sql-state.js';

export interface ErrorFields {
  detail?: string;
  hint?: string;
  /** Byte offset into the client's text, as the parser counts. The session turns it into `position`. */
  location?: number;
  /** Character position in the client's text, from 1. */
  position?: number;
  where?: string;
  schema?: string;
  table?: string;
  column?: string;
  dataType?: string;
  constraint?: string;
  /** The function of Postgres that raises it, where drivers go by that. */
  routine?: string;
}

/** An error as a client sees it. Its text never shows a physical name, generated SQL or a password. */
export class PgError extends Error {
  readonly code: string;

  /** `condition` is a name, or `{ code }` for a SQLSTATE passed on from another server. */
  constructor(
    condition: Condition | { code: string },
    message: string,
    readonly fields: ErrorFields = {},
  ) {
    super(message);
    this.name = 'PgError';
    this.code = typeof condition === 'string' ? SQL_STATES[condition] : condition.code;
  }
}

export interface Notice extends ErrorFields {
  severity: 'DEBUG' | 'LOG' | 'INFO' | 'NOTICE' | 'WARNING';
  message: string;
  condition?: Condition;
}

/** The refusal of something that Postgres has and we lack. */
export function unsupported(feature: string, fields?: ErrorFields): PgError {
  return new PgError('feature_not_supported', `${feature} is not supported`, fields);
}
