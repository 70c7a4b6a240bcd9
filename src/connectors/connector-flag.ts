import type { Options } from '../didgets/records.js';
import { PgError } from '../types/pg-error.js';

export function connectorFlag(options: Options, name: string): boolean | undefined {
  const value = options[name]?.toLowerCase();
  if (value === undefined) return undefined;
  if (['true', 'on', 'false', 'off'].includes(value)) return value === 'true' || value === 'on';
  throw new PgError('syntax_error', `${name} requires a Boolean value`);
}
