import { CircleAlert, CircleCheck, Info, X, type LucideIcon } from 'lucide-react';
import { Component, type ReactNode } from 'react';
import { create } from 'zustand';
import type { Failure } from '../../protocol.js';
import { failureOf } from '../api.js';
import type { Loaded } from '../use-load.js';
import { sentence } from '../words.js';
import { IconButton } from './controls.js';

export function Spinner(): ReactNode {
  return <span className="spinner" role="img" aria-label="Working" />;
}

export function Problem({ error, children }: { error: Failure | undefined; children?: ReactNode }): ReactNode {
  if (!error) return null;
  return (
    <div className="problem" role="alert">
      <CircleAlert />
      <div>
        <strong>{sentence(error.message)}</strong>
        {[error.detail, error.where, error.hint].map((text, i) => text && <p key={i}>{text}</p>)}
        {error.code && <small className="sqlstate"> SQLSTATE {error.code}</small>}
      </div>
      {children}
    </div>
  );
}

export function Notices({ texts }: { texts: readonly string[] }): ReactNode {
  if (!texts.length) return null;
  return (
    <div className="notices" role="status">
      <Info />
      <div>
        {texts.map((text, i) => (
          <p key={i}>{sentence(text)}</p>
        ))}
      </div>
    </div>
  );
}

/** How a past piece of work ended. */
export function Outcome({ error, good }: { error: string | null; good: string }): ReactNode {
  if (!error) return <span className="badge good">{good}</span>;
  return (
    <span className="failed">
      <span className="badge bad">failed</span> {error}
    </span>
  );
}

export function Empty(props: { icon: LucideIcon; title: string; text?: string; children?: ReactNode }): ReactNode {
  return (
    <div className="empty">
      <props.icon />
      <strong>{props.title}</strong>
      {props.text && <p>{props.text}</p>}
      {props.children}
    </div>
  );
}

export function Awaited<Value>({ of, children }: { of: Loaded<Value>; children(value: Value): ReactNode }): ReactNode {
  if (of.error && !of.stale) return <Problem error={of.error} />;
  if (of.value !== undefined) return children(of.value);
  return (
    <div className="waiting">
      <Spinner />
    </div>
  );
}

/** Keeps the rest of the app working when one part fails to draw. */
export class Boundary extends Component<{ children: ReactNode }, { error?: Failure }> {
  override state: { error?: Failure } = {};

  static getDerivedStateFromError(error: unknown): { error: Failure } {
    return { error: { message: 'this could not be drawn', detail: failureOf(error).message } };
  }

  override render(): ReactNode {
    return this.state.error ? <Problem error={this.state.error} /> : this.props.children;
  }
}

type Toast = { readonly id: number; readonly done?: string; readonly error?: Failure };

const useToasts = create<readonly Toast[]>(() => []);
let lastToast = 0;

function dismiss(id: number): void {
  useToasts.setState((toasts) => toasts.filter((toast) => toast.id !== id), true);
}

/** Good news goes by itself. An error stays until it is dismissed. */
export function toast(news: string | Failure): void {
  const id = ++lastToast;
  const added = typeof news === 'string' ? { id, done: news } : { id, error: news };
  useToasts.setState((toasts) => [...toasts.slice(-2), added], true);
  if (added.done) setTimeout(() => dismiss(id), 4000);
}

/** For work that a click starts and that has no place of its own to show an error. */
export function attempt(work: Promise<unknown>, done?: string): void {
  work.then(
    () => done && toast(done),
    (error: unknown) => toast(failureOf(error)),
  );
}

export function Toasts(): ReactNode {
  return (
    <div className="toasts" aria-live="polite">
      {useToasts().map(({ id, done, error }) =>
        error ? (
          <Problem key={id} error={error}>
            <IconButton icon={X} label="Dismiss" onClick={() => dismiss(id)} />
          </Problem>
        ) : (
          <div key={id} className="toast">
            <CircleCheck /> {done}
          </div>
        ),
      )}
    </div>
  );
}
