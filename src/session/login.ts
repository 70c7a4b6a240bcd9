import type { X509Certificate } from 'node:crypto';
import type { SecureContext } from 'node:tls';
import type { CopyChannel } from '../commands/copy/copy-channel.js';
import type { Catalog } from '../didgets/catalog.js';
import { hasPrivilege } from '../didgets/privileges.js';
import type { RoleDidget, SetDidget } from '../didgets/records.js';
import type { Notification } from '../executor/statement.js';
import { PgError, type Notice } from '../types/pg-error.js';

/** Who a session is for, and how to reach them. The caller has seen to authentication. */
export interface Login {
  readonly user: string;
  readonly database: string;
  readonly settings?: Readonly<Record<string, string>>;
  /** For the server's own work: the role need not be able to log in, and no limit on connections applies. */
  readonly background?: boolean;
  /** Set for a connection that may also send the commands of the replication protocol. */
  readonly replication?: boolean;
  readonly peer?: {
    readonly address: string | null;
    readonly port: number | null;
    readonly tls: boolean;
    readonly serverAddress?: string;
    readonly serverPort: number;
    readonly tlsOffered: boolean;
  };
  readonly copy?: CopyChannel;
  onNotice?(notice: Notice): void;
  onNotification?(notification: Notification): void;
  /** The session has been ended from outside, and is closing. */
  onTerminate?(reason: PgError): void;
}

/** A way to log in by a TLS client certificate, for clients that ask for the server by a name of its own. */
export interface CertificateLogin {
  readonly serverName: string;
  /** What the server shows those clients. */
  secureContext(): SecureContext;
  /** Gives the role to log in as, or rejects. It removes the settings that are its own. `revoked` ends the session. */
  admit(
    certificate: X509Certificate,
    user: string,
    settings: Record<string, string>,
  ): Promise<{ readonly user: string; readonly revoked: AbortSignal }>;
}

/** Finds a login's role and database. `others` are the roles of the connections that count towards limits. */
export function admit(
  catalog: Catalog,
  login: Login,
  others: readonly number[],
  maxConnections: number,
): { role: RoleDidget; database: SetDidget } {
  const role = catalog.find(0, login.user, 'role');
  if (!role) throw new PgError('invalid_authorization_specification', `role "${login.user}" does not exist`);
  if (!login.background) {
    if (!role.login)
      throw new PgError('invalid_authorization_specification', `role "${role.name}" is not permitted to log in`);
    if (others.length >= maxConnections) throw new PgError('too_many_connections', 'sorry, too many clients already');
    const limit = role.superuser ? -1 : (role.connectionLimit ?? -1);
    if (limit >= 0 && others.filter((other) => other === role.id).length >= limit)
      throw new PgError('too_many_connections', `too many connections for role "${role.name}"`);
  }
  if (login.replication && !role.superuser && !role.replication)
    throw new PgError('insufficient_privilege', 'must be superuser or replication role to start walsender');
  const database = catalog.find(0, login.database, 'set');
  if (database?.subtype !== 'database')
    throw new PgError('invalid_catalog_name', `database "${login.database}" does not exist`);
  if (!hasPrivilege(catalog, role.id, database, 'CONNECT'))
    throw new PgError('insufficient_privilege', `permission denied for database "${database.name}"`, {
      detail: 'User does not have CONNECT privilege.',
    });
  return { role, database };
}
