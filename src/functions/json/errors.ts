import { PgError } from '../../types/pg-error.js';

export function invalidParameter(message: string, hint?: string): PgError {
  return new PgError('invalid_parameter_value', message, { hint });
}
