import type { Socket } from 'node:net';
import { PgError } from '../../types/pg-error.js';
import type { SourceAddress } from '../source-address.js';

export type TextRow = (string | null)[];

export interface Link {
  readonly socket: Socket;
  /** Rejects with a PgError for what the source refuses, and with any other error when the connection is lost. */
  run(sql: string): Promise<TextRow[]>;
  hangUp(): void;
}

export function connectionLost({ name }: SourceAddress, reason: string): PgError {
  return new PgError('connection_failure', `lost the connection to server "${name}": ${reason}`);
}

/** A connection for small statements outside any transaction. It is opened again after it is lost. */
export class SideConnection {
  private link?: Promise<Link>;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly address: SourceAddress,
    private readonly signal: AbortSignal,
    private readonly connect: () => Promise<Link>,
  ) {}

  /** Calls take turns. With `patient`, the source may take any time. */
  ask(sql: string, patient = false): Promise<TextRow[]> {
    const answer = this.last.then(() => this.run(sql, patient));
    this.last = answer.catch(() => {});
    return answer;
  }

  private async run(sql: string, patient: boolean): Promise<TextRow[]> {
    const { address, signal } = this;
    const link = await this.open();
    let giveUp: (error: unknown) => void = () => {};
    const cancel = (): void => giveUp(signal.reason);
    const stall = (): void => giveUp(new Error(`it sent nothing for ${address.stallSeconds} s`));
    const timer = patient ? undefined : setTimeout(stall, address.stallSeconds * 1000);
    signal.addEventListener('abort', cancel);
    try {
      signal.throwIfAborted();
      return await new Promise((resolve, reject) => {
        giveUp = reject;
        link.run(sql).then(resolve, reject);
      });
    } catch (error) {
      if (error instanceof PgError && !signal.aborted) throw error;
      link.socket.destroy();
      signal.throwIfAborted();
      throw connectionLost(address, (error as Error).message);
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', cancel);
    }
  }

  async open(): Promise<Link> {
    const known = this.link;
    const link = await known?.catch(() => undefined);
    if (link && !link.socket.destroyed) return link;
    if (this.link === known) this.link = this.connect();
    return this.link!;
  }

  close(): void {
    this.link?.then((link) => link.hangUp()).catch(() => {});
    this.link = undefined;
  }
}
