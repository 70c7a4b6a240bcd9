import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/** Cuts a stream of the Postgres protocol into messages. The first that a client sends has no type. */
function messages(isClient: boolean, hear: (type: string, whole: Buffer) => void) {
  let held = Buffer.alloc(0);
  let typeBytes = isClient ? 0 : 1;
  return (chunk: Buffer) => {
    held = Buffer.concat([held, chunk]);
    while (held.length >= typeBytes + 4 && held.length >= typeBytes + held.readInt32BE(typeBytes)) {
      const whole = held.subarray(0, typeBytes + held.readInt32BE(typeBytes));
      held = held.subarray(whole.length);
      const type = typeBytes ? String.fromCharCode(whole[0]) : '';
      typeBytes = 1;
      hear(type, whole);
    }
  };
}

/** Stops everything at a message of the gateway's: before the server gets it, or before the gateway gets its answer. */
interface Trap {
  /** `text` is a statement, or `COPY DATA`. */
  matches(text: string): boolean;
  when: 'before' | 'after';
  sprung(): void;
}

/** Passes the gateway's connections on to a server, and counts the rows that come back. */
export async function startRelay(url: string) {
  const target = new URL(url);
  const sockets = new Set<Socket>();
  let trap: Trap | undefined;
  const relay = {
    url: '',
    /** The rows that the server has sent, but for those that describe a plan or a connection. */
    rows: 0,
    statements: [] as string[],
    /** Resolves when the trap has sprung. That connection then passes nothing more. */
    stopAt: (when: Trap['when'], matches: Trap['matches']) =>
      new Promise<void>((sprung) => (trap = { when, matches, sprung })),
    disarm: () => void (trap = undefined),
    cut: () => sockets.forEach((socket) => socket.destroy()),
    async stop() {
      relay.cut();
      await new Promise((resolve) => server.close(resolve));
    },
  };

  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ port: Number(target.port || 5432), host: target.hostname, noDelay: true });
    let [isCounted, isStopped] = [false, false];
    let parses = 0;
    let awaited: Trap | undefined;
    for (const socket of [client, upstream]) {
      sockets.add(socket);
      socket.on('error', () => {}).on('close', () => (sockets.delete(socket), client.destroy(), upstream.destroy()));
    }
    const fromGateway = messages(true, (type, whole) => {
      const text =
        'QP'.includes(type) && type ? whole.toString('utf8', 5).replace(/^\0/, '').split('\0')[0] : undefined;
      if (text !== undefined) {
        relay.statements.push(text);
        parses += Number(type === 'P');
        isCounted = false;
      }
      // A query for rows comes alone. Several together set a transaction up, or ask for a plan.
      if (type === 'S') [isCounted, parses] = [parses === 1, 0];
      const said = type === 'd' ? 'COPY DATA' : text;
      if (!isStopped && said !== undefined && trap?.matches(said)) {
        const sprung = trap;
        trap = undefined;
        if (sprung.when === 'after') awaited = sprung;
        else [isStopped] = [true, sprung.sprung()];
      }
      if (!isStopped) upstream.write(whole);
    });
    const fromServer = messages(false, (type) => {
      if (type === 'D' && isCounted) relay.rows++;
      if ((type === 'Z' || type === 'G') && awaited) awaited.sprung();
    });
    client.on('data', (chunk: Buffer) => (upstream.cork(), fromGateway(chunk), upstream.uncork()));
    upstream.on('data', (chunk: Buffer) => {
      fromServer(chunk);
      if (!awaited && !isStopped) client.write(chunk);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  relay.url = Object.assign(new URL(url), { host: `127.0.0.1:${(server.address() as AddressInfo).port}` }).href;
  return relay;
}

export type Relay = Awaited<ReturnType<typeof startRelay>>;
