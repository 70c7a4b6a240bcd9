import type { ServerResponse } from 'node:http';
import { asAttachment, HttpError } from './http.js';
import { newToken } from './logins.js';

type Writer = (response: ServerResponse, signal: AbortSignal) => Promise<void>;

const TICKET_LIFE = 30_000;

/** A browser saves a large file only by navigating to it, which sends no token. So it gets an address that works once. */
export class Downloads {
  private readonly tickets = new Map<string, { name: string; write: Writer }>();

  offer(name: string, write: Writer): { address: string } {
    const address = `/download/${newToken()}`;
    this.tickets.set(address, { name, write });
    setTimeout(() => this.tickets.delete(address), TICKET_LIFE).unref();
    return { address };
  }

  async serve(address: string, response: ServerResponse, signal: AbortSignal): Promise<void> {
    const ticket = this.tickets.get(address);
    if (!ticket) throw new HttpError(410, 'this download has been used or has expired');
    this.tickets.delete(address);
    asAttachment(response, ticket.name);
    await ticket.write(response, signal);
    response.end();
  }
}
