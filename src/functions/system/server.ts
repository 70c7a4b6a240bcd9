import { fn, queryFunction } from '../registry/define.js';
import type { RegistryEntry } from '../registry/routine.js';
import { sessionFunction, VOLATILE } from './session-function.js';
import { triggerDepths } from './triggers.js';

/** In the order of their numbers. */
const ENCODINGS =
  `SQL_ASCII EUC_JP EUC_CN EUC_KR EUC_TW EUC_JIS_2004 UTF8 MULE_INTERNAL LATIN1 LATIN2 LATIN3 LATIN4 LATIN5
  LATIN6 LATIN7 LATIN8 LATIN9 LATIN10 WIN1256 WIN1258 WIN866 WIN874 KOI8R WIN1251 WIN1252 ISO_8859_5 ISO_8859_6
  ISO_8859_7 ISO_8859_8 WIN1250 WIN1253 WIN1254 WIN1255 WIN1257 KOI8U SJIS BIG5 GBK UHC GB18030 JOHAB
  SHIFT_JIS_2004`.split(/\s+/);

/** Functions that give the rows of a system view. Some tools call them in place of reading the view. */
const VIEW_FUNCTIONS = {
  pg_show_all_settings: '* FROM pg_catalog.pg_settings',
  pg_timezone_names: '* FROM pg_catalog.pg_timezone_names',
  pg_timezone_abbrevs: '* FROM pg_catalog.pg_timezone_abbrevs',
  pg_lock_status: '* FROM pg_catalog.pg_locks',
  pg_available_extensions: 'name, default_version, comment FROM pg_catalog.pg_available_extensions',
  pg_available_extension_versions:
    'name, version, superuser, trusted, relocatable, schema, requires, comment FROM pg_catalog.pg_available_extension_versions',
};

function encodingNumber(name: string): number {
  const plain = (text: string): string => text.replace(/[^a-z0-9]/gi, '').toUpperCase();
  return ENCODINGS.findIndex((known) => plain(known) === plain(name));
}

/** What tools ask about the server as a whole. */
export function serverEntries(): RegistryEntry[] {
  return [
    ...Object.entries(VIEW_FUNCTIONS).map(([name, rest]) => ({
      ...queryFunction(`${name}()`, () => `SELECT ${rest}`),
      strict: true,
    })),
    fn('pg_encoding_to_char(int4) -> name', {
      volatility: 'stable',
      evaluate: (code: number) => ENCODINGS[code] ?? '',
    }),
    fn('pg_char_to_encoding(name) -> int4', { volatility: 'stable', evaluate: encodingNumber }),
    sessionFunction('pg_postmaster_start_time() -> timestamptz', (env) => env.server.startTime),
    sessionFunction('pg_conf_load_time() -> timestamptz', (env) => env.server.startTime),
    sessionFunction('pg_jit_available() -> bool', () => false, VOLATILE),
    sessionFunction('pg_trigger_depth() -> int4', (env) => triggerDepths.get(env.statement) ?? 0, VOLATILE),
    sessionFunction('inet_server_port() -> int4', (env) => Number(env.settings.get('port')) || null, { strict: false }),
  ];
}
