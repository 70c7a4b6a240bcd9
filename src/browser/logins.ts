import { randomBytes } from 'node:crypto';
import type { Sessions } from '../session/sessions.js';
import { PgError } from '../types/pg-error.js';
import { HttpError } from './http.js';
import { Workspace } from './workspace.js';

const HOUR = 3_600_000;
const LOGIN_IDLE = 12 * HOUR;
const WORKSPACE_IDLE = HOUR;
const MAX_WORKSPACES = 8;
const MAX_LOGINS_A_ROLE = 32;
const MAX_FAILURES_A_MINUTE = 10;

interface Login {
  readonly user: string;
  readonly database: string;
  readonly verifier: string | undefined;
  /** One for each open page, least recently used first. */
  readonly workspaces: Map<string, Workspace>;
  used: number;
}

export function newToken(): string {
  return randomBytes(32).toString('base64url');
}

/**
 * Who is logged in. The token travels in a header and never in a cookie: other sites cannot make a browser send it,
 * and other servers on the same host do not receive it.
 */
export class Logins {
  private readonly logins = new Map<string, Login>();
  private readonly failures = new Map<string, number>();
  private readonly timer = setInterval(() => this.sweep(), 60_000).unref();

  constructor(private readonly sessions: Sessions) {}

  async logIn(user: string, password: string, database: string, address: string): Promise<string> {
    if ((this.failures.get(address) ?? 0) >= MAX_FAILURES_A_MINUTE)
      throw new HttpError(429, 'too many failed logins; try again in a minute');
    const verifier = this.verifierOf(user);
    // Counted before the check, so that attempts made side by side count too.
    this.failures.set(address, (this.failures.get(address) ?? 0) + 1);
    if (!(await this.sessions.checkPassword(user, password))) {
      this.sessions.log('browser login failed', { user, address });
      throw new PgError('invalid_password', `password authentication failed for user "${user}"`);
    }
    this.failures.set(address, (this.failures.get(address) ?? 1) - 1);
    await (await this.sessions.open({ user, database })).close();

    const others = [...this.logins].filter(([, login]) => login.user === user);
    if (others.length >= MAX_LOGINS_A_ROLE) await this.logOut(others.sort(([, a], [, b]) => a.used - b.used)[0][0]);
    const token = newToken();
    this.logins.set(token, { user, database, verifier, workspaces: new Map(), used: Date.now() });
    return token;
  }

  /** The workspace of one page of a login, made at its first use. */
  workspace(token: string, page: string): Workspace {
    const login = this.logins.get(token);
    if (!login || !this.isCurrent(login)) {
      void this.logOut(token);
      throw new HttpError(401, 'log in first');
    }
    const { workspaces, user, database } = login;
    const known = workspaces.get(page);
    const workspace = known && !known.closed ? known : new Workspace(this.sessions, { user, database });
    workspaces.delete(page);
    workspaces.set(page, workspace);
    for (const [key, each] of workspaces) if (each.closed) workspaces.delete(key);
    if (workspaces.size > MAX_WORKSPACES) void workspaces.values().next().value!.close();
    login.used = workspace.used = Date.now();
    return workspace;
  }

  async logOut(token: string): Promise<void> {
    const workspaces = [...(this.logins.get(token)?.workspaces.values() ?? [])];
    this.logins.delete(token);
    await Promise.all(workspaces.map((workspace) => workspace.close()));
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await Promise.all([...this.logins.keys()].map((token) => this.logOut(token)));
  }

  /** A login ends when its role is dropped, expires or gets another password. */
  private isCurrent({ user, verifier, used }: Login): boolean {
    return used > Date.now() - LOGIN_IDLE && verifier !== undefined && this.verifierOf(user) === verifier;
  }

  private verifierOf(user: string): string | undefined {
    const role = this.sessions.pod.catalog.find(0, user, 'role');
    return role?.login && (role.validUntil ?? Infinity) > Date.now() ? role.verifier : undefined;
  }

  private sweep(): void {
    this.failures.clear();
    for (const [token, login] of this.logins) {
      if (!this.isCurrent(login)) void this.logOut(token);
      for (const workspace of login.workspaces.values()) {
        if (workspace.busy) login.used = workspace.used = Date.now();
        else if (workspace.used < Date.now() - WORKSPACE_IDLE) void workspace.close();
      }
    }
  }
}
