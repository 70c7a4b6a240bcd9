/** The options in a source's URL. Hosted services write theirs for one driver or another, each with its own words. */

import { PgError } from '../types/pg-error.js';

export const URL_OPTIONS = [
  'sslmode',
  'sslrootcert',
  'connect_timeout',
  'stall_timeout',
  'pool_size',
  'pool_timeout',
  'application_name',
  'options',
  'channel_binding',
  'allow_public_key_retrieval',
  'allow_cleartext_password',
];

/** By a name in lower case, without its dashes and underscores. */
const NAMES = new Map([
  ...[...URL_OPTIONS, 'user', 'password'].map((name) => [plain(name), name] as const),
  ['sslca', 'sslrootcert'],
  ['ssl', 'sslmode'],
  ['tls', 'sslmode'],
  ['usessl', 'sslmode'],
  ['sslaccept', 'sslmode'],
  ['connectionlimit', 'pool_size'],
  ['allowcleartextpasswords', 'allow_cleartext_password'],
]);

/** They tune another driver, or choose an encoding or a zone for values that we read exactly anyway. */
const IGNORED = new Set(
  `charset characterencoding useunicode clientencoding collation parsetime servertimezone reconnect autoreconnect
  pgbouncer schema supa workaround gssencmode sslnegotiation targetsessionattrs uselibpqcompat keepalives`.split(/\s+/),
);

const SSL_WORDS = new Map([
  ['disabled', 'disable'],
  ['false', 'disable'],
  ['0', 'disable'],
  ['preferred', 'prefer'],
  ['required', 'require'],
  ['true', 'require'],
  ['1', 'require'],
  ['noverify', 'require'],
  ['skipverify', 'require'],
  ['acceptinvalidcerts', 'require'],
  ['{"rejectunauthorized":false}', 'require'],
  ['verifyca', 'verify-ca'],
  ['verifyidentity', 'verify-full'],
  ['strict', 'verify-full'],
  ['{"rejectunauthorized":true}', 'verify-full'],
]);

function plain(name: string): string {
  return name.toLowerCase().replace(/[-_ ]/g, '');
}

/** Gives the options in our words, with `user` and `password` if they are there. */
export function urlOptions(
  parameters: URLSearchParams,
): Partial<Record<'user' | 'password', string>> & Record<string, string> {
  const options: Record<string, string> = {};
  for (const [given, value] of parameters) {
    if (IGNORED.has(plain(given))) continue;
    const name = NAMES.get(plain(given));
    if (name === undefined) {
      throw new PgError('fdw_invalid_option_name', `invalid URL option "${given}"`, {
        hint: `Valid options are: ${URL_OPTIONS.join(', ')}.`,
      });
    }
    // A plain `ssl=true` must not weaken the mode that stands beside it.
    if (name === 'sslmode' && plain(given) !== name && options.sslmode?.startsWith('verify')) continue;
    options[name] = name === 'sslmode' ? (SSL_WORDS.get(plain(value)) ?? value) : value;
  }
  return options;
}
