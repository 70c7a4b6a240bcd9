/** Exact decimal arithmetic with Postgres's scales. */

export * from './arithmetic.js';
export * from './decimal.js';
export * from './numeric-text.js';
