import pg from 'pg';
import { PgError } from '../../../types/pg-error.js';
import { openPostgres } from '../../postgres/postgres-client.js';
import type { SourceAddress } from '../../source-address.js';
import { SideConnection, type Link, type TextRow } from '../side-connection.js';

const AS_TEXT = { getTypeParser: () => (text: string) => text } as unknown as pg.CustomTypesConfig;

/** The styles that a snapshot is read in, so that the log spells values alike. */
const STYLES = `
  SET client_encoding = 'UTF8'; SET standard_conforming_strings = on; SET bytea_output = 'hex';
  SET DateStyle = 'ISO'; SET IntervalStyle = 'postgres'; SET extra_float_digits = 3;
  SET idle_in_transaction_session_timeout = 0; SET statement_timeout = 0`;

/** A lock that we wait for could hold up others behind us. */
const POLITE = `SET lock_timeout = '2s'; SET jit = off`;

export const quoteName = pg.escapeIdentifier;
export const quoteText = pg.escapeLiteral;

export function parseLsn(text: string): bigint {
  const [high, low] = text.split('/').map((half) => BigInt(`0x${half}`));
  return (high << 32n) | low;
}

/** With `replication`, it also takes the commands of the replication protocol. */
export function postgresSide(address: SourceAddress, signal: AbortSignal, replication = false): SideConnection {
  return new SideConnection(address, signal, async (): Promise<Link> => {
    const client = await openPostgres(address, signal, { replication });
    const socket = client.connection.stream;
    const run = async (text: string): Promise<TextRow[]> => {
      const answer = await client.query({ text, rowMode: 'array', types: AS_TEXT }).catch((error: Error) => {
        if (!(error instanceof pg.DatabaseError) || /^(57P0|08)/.test(error.code ?? '08')) throw error;
        const { code, message, detail, hint } = error;
        throw new PgError({ code: code! }, message, { detail, hint, where: `foreign server "${address.name}"` });
      });
      return [answer].flat().at(-1)!.rows as TextRow[];
    };
    const hangUp = (): void => {
      client.end().catch(() => {});
      socket.destroySoon();
    };
    // The first statement's time limit covers these too.
    let ready: Promise<unknown> | undefined;
    const prepare = (): Promise<unknown> => (ready ??= run(replication ? STYLES : `${STYLES}; ${POLITE}`));
    return { socket, hangUp, run: (sql) => prepare().then(() => run(sql)) };
  });
}
