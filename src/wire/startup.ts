import { createHash, timingSafeEqual } from 'node:crypto';
import type { Socket } from 'node:net';
import { TLSSocket, type TLSSocketOptions, type SecureContext } from 'node:tls';
import type { CertificateLogin } from '../session/login.js';
import type { Sessions } from '../session/sessions.js';
import { verifierOf } from '../session/verifiers.js';
import { truncateName } from '../types/identifiers.js';
import { PgError } from '../types/pg-error.js';
import { decodeUtf8 } from '../types/utf8.js';
import { MAX_LOGIN_MESSAGE } from './limits.js';
import { MessageFields } from './message-fields.js';
import { MessageReader } from './message-reader.js';
import type { MessageWriter } from './message-writer.js';
import { MECHANISM, ScramExchange } from './scram.js';

const REQUESTS = { cancel: 80877102, tls: 80877103, gss: 80877104 };
const AUTHENTICATION = { ok: 0, sasl: 10, saslContinue: 11, saslFinal: 12 };
const OWNER_KEY = 'didgets.owner_key';

/** What a connection needs to know of its server. */
export interface Gate {
  readonly sessions: Sessions;
  readonly secureContext?: () => Promise<SecureContext>;
  readonly allowPlain: boolean;
  readonly ownerKey?: string;
  cancel(pid: number, secret: number): void;
}

export interface Greeting {
  readonly reader: MessageReader;
  readonly user: string;
  readonly database: string;
  readonly settings: Record<string, string>;
  readonly replication: boolean;
  /** For a login by certificate: aborts, with a PgError as its reason, when that is no longer trusted. */
  readonly revoked?: AbortSignal;
}

export function peerAddress(socket: Socket): string | null {
  return socket.remoteAddress?.replace(/^::ffff:(?=\d+\.)/, '') ?? null;
}

function isLoopback(socket: Socket): boolean {
  return /^(127\.|::1$)/.test(peerAddress(socket) ?? '');
}

/** Takes a client up to AuthenticationOk. Undefined when it wanted no session, or has gone. */
export async function greet(writer: MessageWriter, gate: Gate): Promise<Greeting | undefined> {
  let reader = new MessageReader(writer.socket, MAX_LOGIN_MESSAGE);
  const asked = new Set<number>();
  const byCertificate = gate.sessions.features.map((each) => each.certificateLogin?.(gate.sessions)).find(Boolean);
  for (let packet; (packet = await reader.next());) {
    const fields = new MessageFields(packet.body, decodeUtf8);
    const code = fields.int32();
    if (code === REQUESTS.cancel) return void gate.cancel(fields.int32(), fields.int32());
    if ((code !== REQUESTS.tls && code !== REQUESTS.gss) || asked.has(code)) {
      const greeting = { reader, ...readStartup(code, fields, writer) };
      reader.typed = true;
      if (byCertificate && (writer.socket as ServerSocket).servername === byCertificate.serverName)
        return admitByCertificate(greeting, byCertificate, writer);
      return (await authenticate(greeting, writer, gate)) ? greeting : undefined;
    }
    asked.add(code);
    const secureContext = code === REQUESTS.tls ? await gate.secureContext?.() : undefined;
    // TLS over a socket that has closed meanwhile would never end.
    if (!writer.socket.writable) return undefined;
    if (reader.hasInput) throw new PgError('protocol_violation', 'received unencrypted data after SSL request');
    writer.socket.write(secureContext ? 'S' : 'N');
    if (!secureContext) continue;
    reader.detach();
    const plain = writer.socket;
    writer.socket = new TLSSocket(plain, { isServer: true, secureContext, ...certificateOptions(byCertificate) }).on(
      'error',
      () => plain.destroy(),
    );
    reader = new MessageReader(writer.socket, MAX_LOGIN_MESSAGE);
  }
  return undefined;
}

function readStartup(version: number, fields: MessageFields, writer: MessageWriter): Omit<Greeting, 'reader'> {
  const [major, minor] = [version >>> 16, version & 0xffff];
  if (major !== 3)
    throw new PgError(
      'feature_not_supported',
      `unsupported frontend protocol ${major}.${minor}: server supports 3.0 to 3.0`,
    );
  const given = new Map<string, string>();
  for (let name; (name = fields.string());) given.set(name, fields.string());
  const extensions = [...given.keys()].filter((name) => name.startsWith('_pq_.'));
  if (minor > 0 || extensions.length > 0) writer.numbered('v', [3 << 16, extensions.length], extensions);
  const {
    user,
    database,
    options = '',
    replication,
    ...rest
  } = Object.fromEntries([...given].filter(([name]) => !extensions.includes(name))) as Partial<Record<string, string>>;
  if (!user)
    throw new PgError('invalid_authorization_specification', 'no PostgreSQL user name specified in startup packet');
  if (replication && replication !== 'database' && !/^(f|n|of|0)/i.test(replication)) {
    throw new PgError('feature_not_supported', 'physical replication is not supported', {
      hint: 'Connect with replication=database. For a standby, use didgets serve --standby-of.',
    });
  }
  return {
    user: truncateName(user),
    database: truncateName(database || user),
    replication: replication === 'database',
    settings: { ...readOptions(options), ...(rest as Record<string, string>) },
  };
}

/** `-c name=value` and `--name=value`, where a backslash keeps a space. */
function readOptions(options: string): Record<string, string> {
  const words = (options.match(/(?:\\.|\S)+/gs) ?? []).map((word) => word.replace(/\\(.)/gs, '$1'));
  const settings: [string, string][] = [];
  while (words.length > 0) {
    const word = words.shift()!;
    const match = /^(?:-c|--)([^=]+)=(.*)$/s.exec(word === '-c' ? `-c${words.shift() ?? ''}` : word);
    if (!match) throw new PgError('syntax_error', `invalid command-line argument for server process: ${word}`);
    settings.push([match[1].replaceAll('-', '_'), match[2]]);
  }
  return Object.fromEntries(settings);
}

/** Node's typings leave out the name that a client asked for. */
type ServerSocket = TLSSocket & { readonly servername?: string | false };

/** A certificate is asked for, but no authority vouches for it: `admit` compares it with those that it has pinned. */
function certificateOptions(login: CertificateLogin | undefined): TLSSocketOptions {
  if (!login) return {};
  return {
    requestCert: true,
    rejectUnauthorized: false,
    SNICallback(name, choose) {
      let context: SecureContext | undefined;
      try {
        if (name === login.serverName) context = login.secureContext();
      } catch (error) {
        return choose(error as Error);
      }
      choose(null, context);
    },
  };
}

async function admitByCertificate(
  greeting: Greeting,
  login: CertificateLogin,
  writer: MessageWriter,
): Promise<Greeting> {
  const certificate = (writer.socket as TLSSocket).getPeerX509Certificate();
  if (!certificate)
    throw new PgError('invalid_authorization_specification', 'connection requires a valid client certificate');
  const admitted = await login.admit(certificate, greeting.user, greeting.settings);
  writer.authentication(AUTHENTICATION.ok);
  return { ...greeting, ...admitted };
}

function isSame(left: string, right: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(left), digest(right));
}

async function authenticate({ reader, user, settings }: Greeting, writer: MessageWriter, gate: Gate): Promise<boolean> {
  const local = isLoopback(writer.socket);
  if (!local && !gate.allowPlain && !(writer.socket instanceof TLSSocket))
    throw new PgError('invalid_authorization_specification', 'connections from other machines must use TLS', {
      hint: 'Connect with sslmode=require, or start the server with --allow-plain.',
    });
  const key = settings[OWNER_KEY] as string | undefined;
  delete settings[OWNER_KEY];
  const isOwner = local && key !== undefined && gate.ownerKey !== undefined && isSame(key, gate.ownerKey);
  if (!isOwner && !(await provePassword(user, reader, writer, gate))) return false;
  writer.authentication(AUTHENTICATION.ok);
  return true;
}

async function provePassword(
  user: string,
  reader: MessageReader,
  writer: MessageWriter,
  { sessions }: Gate,
): Promise<boolean> {
  const ask = async (code: number, data: string): Promise<Buffer | undefined> => {
    writer.authentication(code, data);
    writer.flush();
    const answer = await reader.next();
    if (!answer || answer.type === 'X') return undefined;
    if (answer.type !== 'p')
      throw new PgError('protocol_violation', `expected SASL response, got message type ${answer.type.charCodeAt(0)}`);
    return answer.body;
  };
  const first = await ask(AUTHENTICATION.sasl, `${MECHANISM}\0\0`);
  if (!first) return false;
  const fields = new MessageFields(first, decodeUtf8);
  if (fields.string() !== MECHANISM)
    throw new PgError('protocol_violation', 'client selected an invalid SASL authentication mechanism');
  const exchange = new ScramExchange(verifierOf(sessions.pod.catalog, user), fields.value()?.toString() ?? '');
  const final = await ask(AUTHENTICATION.saslContinue, exchange.challenge);
  if (!final) return false;
  const signature = exchange.finish(final.toString());
  if (!signature) throw new PgError('invalid_password', `password authentication failed for user "${user}"`);
  writer.authentication(AUTHENTICATION.saslFinal, signature);
  return true;
}
