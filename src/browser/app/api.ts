import { create } from 'zustand';
import type { Cell, Failure, Identity, Rows, ServerEvent, SqlRequest } from '../protocol.js';

const TOKEN = 'didgets.token';
/** Each open page has a SQL session and results of its own. */
const PAGE = crypto.randomUUID();

export class RequestFailure extends Error {
  constructor(readonly failure: Failure) {
    super(failure.message);
  }
}

export function failureOf(error: unknown): Failure {
  if (error instanceof RequestFailure) return error.failure;
  return { message: error instanceof Error ? error.message : String(error) };
}

/** `identity` is undefined until the server has said whether the kept token still holds. */
export const useLogin = create<{ identity?: Identity | null }>(() => ({}));

export function useIdentity(): Identity {
  return useLogin((state) => state.identity!);
}

export function authorization(): Record<string, string> {
  return { Authorization: `Bearer ${localStorage.getItem(TOKEN) ?? ''}`, 'Didgets-Page': PAGE };
}

export function unreachable(): RequestFailure {
  return new RequestFailure({
    message: 'the server cannot be reached',
    hint: 'Check that "didgets serve" is running.',
  });
}

export function refusal(status: number, body: string): RequestFailure {
  if (status === 401) {
    localStorage.removeItem(TOKEN);
    if (useLogin.getState().identity) location.reload();
  }
  return new RequestFailure((JSON.parse(body) as { error: Failure }).error);
}

export async function post(name: string, body: object = {}, init: RequestInit = {}): Promise<Response> {
  const headers = { ...authorization(), 'Content-Type': 'application/json' };
  const response = await fetch(`/api/${name}`, { method: 'POST', headers, body: JSON.stringify(body), ...init }).catch(
    () => Promise.reject(unreachable()),
  );
  if (!response.ok) throw refusal(response.status, await response.text());
  return response;
}

export async function call<Answer = void>(name: string, body?: object, signal?: AbortSignal): Promise<Answer> {
  return (await post(name, body, { signal })).json() as Promise<Answer>;
}

/** For requests whose failure leaves the user nothing to do, since the server tidies up by itself. */
export function tell(name: string, body?: object): void {
  post(name, body, { keepalive: true }).catch(() => undefined);
}

/** Hands on the events of a streamed answer, and throws its error. */
export async function follow(
  name: string,
  body: object,
  onEvent: (event: ServerEvent) => void,
  signal?: AbortSignal,
): Promise<void> {
  const reader = (await post(name, body, { signal })).body!.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ''; ;) {
    const { done, value } = await reader.read().catch(() => Promise.reject(unreachable()));
    if (done) return;
    const lines = (rest + value).split('\n');
    rest = lines.pop()!;
    for (const line of lines) {
      const event = JSON.parse(line) as ServerEvent;
      if (event.kind === 'error') throw new RequestFailure(event.error);
      onEvent(event);
    }
  }
}

/** Asks the server for a file's address, and has the browser save it. */
export async function download(name: string, body: object): Promise<void> {
  const { address } = await call<{ address: string }>(name, body);
  Object.assign(document.createElement('a'), { href: address, download: '' }).click();
}

/** Every value in the template travels as a parameter. */
export function sql(parts: TemplateStringsArray, ...parameters: Cell[]): SqlRequest {
  return { sql: parts.reduce((text, part, i) => `${text}$${i}${part}`), parameters };
}

export function query(request: SqlRequest, signal?: AbortSignal): Promise<Rows> {
  return call<Rows>('query', request, signal);
}

export type Named = Readonly<Record<string, Cell>>;

export async function select<Row = Named>(request: SqlRequest, signal?: AbortSignal): Promise<Row[]> {
  const { columns, rows } = await query(request, signal);
  return rows.map((row) => Object.fromEntries(columns.map(({ name }, i) => [name, row[i]])) as Row);
}

export function hasToken(): boolean {
  return !!localStorage.getItem(TOKEN);
}

export async function resumeLogin(): Promise<void> {
  const identity = hasToken() ? await call<Identity>('identity').catch(() => null) : null;
  useLogin.setState({ identity });
}

export async function logIn(credentials: { user: string; password: string; database: string }): Promise<void> {
  localStorage.setItem(TOKEN, (await call<{ token: string }>('login', credentials)).token);
  await resumeLogin();
}

/** The present login ends only once the new one holds. */
export async function switchDatabase(credentials: Parameters<typeof logIn>[0]): Promise<void> {
  const { token } = await call<{ token: string }>('login', credentials);
  await call('logout').catch(() => undefined);
  localStorage.setItem(TOKEN, token);
  location.reload();
}

export async function logOut(): Promise<void> {
  await call('logout').catch(() => undefined);
  localStorage.removeItem(TOKEN);
  location.reload();
}

addEventListener('pagehide', () => useLogin.getState().identity && tell('leave'));
// Another tab of this browser logged in or out, and this page must not go on under a role that it does not show.
addEventListener('storage', ({ key }) => key === TOKEN && location.reload());
