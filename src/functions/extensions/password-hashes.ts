/** pgcrypto's `crypt` and `gen_salt`, for Blowfish, MD5 and DES. */
import { randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import type * as Bcrypt from 'bcryptjs';
import { LongCall, hasTimeLimit } from '../../scheduling/long-calls.js';
import { PgError, unsupported } from '../../types/pg-error.js';

/** The libraries are loaded on first use. Two of them have no types. */
const load = createRequire(import.meta.url);
const bcrypt = (): typeof Bcrypt => load('bcryptjs') as typeof Bcrypt;
const md5Crypt = (): ((password: string, salt: string) => string) => load('apache-md5') as ReturnType<typeof md5Crypt>;
const desCrypt = (): ((password: number[], salt: string) => string) =>
  load('unix-crypt-td-js') as ReturnType<typeof desCrypt>;

const SALT_LETTERS = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const DES_ROUNDS = 25;
const MD5_ROUNDS = 1000;
const BLOWFISH_COSTS = { least: 4, usual: 6, most: 31 };
/** A dearer hash cannot be stopped, so it goes to a worker thread. */
const DEAREST_QUICK_COST = 6;
const LONGEST_QUICK_PASSWORD = 1000;

function randomSalt(length: number): string {
  return Array.from(randomBytes(length), (byte) => SALT_LETTERS[byte % SALT_LETTERS.length]).join('');
}

export function generateSalt(type: string, rounds = 0): string {
  const check = (isValid: boolean): void => {
    if (rounds !== 0 && !isValid) throw new PgError('invalid_parameter_value', 'gen_salt: Incorrect number of rounds');
  };
  switch (type.toLowerCase()) {
    case 'bf':
      check(rounds >= BLOWFISH_COSTS.least && rounds <= BLOWFISH_COSTS.most);
      return bcrypt()
        .genSaltSync(rounds || BLOWFISH_COSTS.usual)
        .replace('$2b$', '$2a$');
    case 'md5':
      check(rounds === MD5_ROUNDS);
      return `$1$${randomSalt(8)}`;
    case 'des':
      check(rounds === DES_ROUNDS);
      return randomSalt(2);
    case 'xdes':
      throw unsupported('the xdes password hash');
    default:
      throw new PgError('invalid_parameter_value', 'gen_salt: Unknown salt algorithm');
  }
}

function blowfish(password: string, salt: string): string {
  const cost = Number(/^\$2a\$(\d\d)\$[./A-Za-z\d]{22}/.exec(salt)?.[1]);
  if (!(cost >= BLOWFISH_COSTS.least && cost <= BLOWFISH_COSTS.most)) throw invalidSalt();
  if (cost > DEAREST_QUICK_COST && hasTimeLimit()) throw new LongCall();
  // Only the first 72 bytes count.
  return bcrypt().hashSync(password.slice(0, 73), salt.slice(0, 29));
}

function invalidSalt(): PgError {
  return new PgError('invalid_parameter_value', 'invalid salt');
}

export function crypt(password: string, salt: string): string {
  if (salt.startsWith('$2a$')) return blowfish(password, salt);
  if (salt.startsWith('$1$')) {
    if (password.length > LONGEST_QUICK_PASSWORD && hasTimeLimit()) throw new LongCall();
    return md5Crypt()(Buffer.from(password).toString('latin1'), `$1$${salt.slice(3, 11).split('$')[0]}`);
  }
  if (salt.startsWith('_') || salt.startsWith('$2x$')) throw unsupported('this kind of password hash');
  if (salt.length < 2) throw invalidSalt();
  // Like Postgres, this takes any other salt as DES's, and a character outside its alphabet as the first of it.
  const letters = salt.slice(0, 2);
  const known = letters.replace(/[^./A-Za-z\d]/g, '.');
  return letters + desCrypt()([...Buffer.from(password.slice(0, 9)).subarray(0, 8)], known).slice(2);
}
