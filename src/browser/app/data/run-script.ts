import { create } from 'zustand';
import type { Failure, ServerEvent, TransactionStatus } from '../../protocol.js';
import { failureOf, follow, tell } from '../api.js';
import { podChanged } from '../use-load.js';
import { duration } from '../words.js';
import { remember } from './history.js';
import { newsOf } from './load-tab.js';
import type { Tab } from './tab.js';
import { addTab, showTab, updateTab, useTabs } from './tabs.js';

const MAX_MESSAGES = 200;

export interface Message {
  readonly text: string;
  readonly tone: 'done' | 'notice';
}

interface Script {
  /** Set while it runs. */
  readonly job?: string;
  readonly messages: readonly Message[];
  readonly error?: Failure;
  readonly status: TransactionStatus;
}

export const useScript = create<Script>(() => ({ messages: [], status: 'idle' }));

let queries = 0;

addEventListener('beforeunload', (event) => useScript.getState().status !== 'idle' && event.preventDefault());

export function cancelScript(): void {
  const { job } = useScript.getState();
  if (job) tell('cancel', { job });
}

/** Runs what was typed. If it fails, gives the error and the index in `script` that it points at. */
export async function runScript(script: string): Promise<{ error: Failure; at: number } | undefined> {
  if (useScript.getState().job || !script.trim()) return undefined;
  const job = crypto.randomUUID();
  useScript.setState({ job, messages: [], error: undefined });
  remember(script);
  let statement = { text: '', repeatable: false };
  let start = 0;
  let tab: number | undefined;
  let news: Partial<Tab> = {};

  const onEvent = (event: ServerEvent): void => {
    news = { ...news, ...newsOf(event) };
    if (event.kind === 'statement') {
      start = script.indexOf(event.text, start + statement.text.length);
      [statement, tab, news] = [event, undefined, {}];
    } else if (event.kind === 'rows') {
      if (tab === undefined) tab = tabFor(statement, { ...news, job });
      else updateTab(tab, news);
    } else if (event.kind === 'done') {
      if (tab !== undefined) updateTab(tab, { job: undefined, milliseconds: event.milliseconds });
      say({ tone: 'done', text: `${event.tag} in ${duration(event.milliseconds)}` });
    } else if (event.kind === 'notice') {
      say({ tone: 'notice', text: `${event.severity}: ${event.message}` });
    } else if (event.kind === 'status') {
      useScript.setState({ status: event.status });
    }
  };

  try {
    await follow(
      'run',
      { sql: script, inEditor: true, inTransaction: useScript.getState().status !== 'idle', job },
      onEvent,
    );
    return undefined;
  } catch (thrown) {
    const error = failureOf(thrown);
    useScript.setState({ error });
    if (tab !== undefined) updateTab(tab, { job: undefined, error });
    const before = [...script.slice(start)].slice(0, (error.position ?? 1) - 1).join('');
    return { error, at: start + before.length };
  } finally {
    useScript.setState({ job: undefined });
    podChanged();
  }
}

function say(message: Message): void {
  useScript.setState(({ messages }) => ({ messages: [...messages.slice(1 - MAX_MESSAGES), message] }));
}

/** A query that is run again takes the place of its last result. */
function tabFor({ text, repeatable }: { text: string; repeatable: boolean }, rows: Partial<Tab>): number {
  const { tabs } = useTabs.getState();
  const same = tabs.find(({ origin, job }) => repeatable && origin.inEditor && origin.sql === text && !job);
  const origin = { sql: text, uses: [], inEditor: true, repeatable };
  if (!same) return addTab({ title: nextTitle(), origin, ...rows });
  updateTab(same.id, {
    ...rows,
    sort: undefined,
    filters: [],
    error: undefined,
    unread: false,
    arrangement: same.arrangement + 1,
  });
  showTab(same.id);
  return same.id;
}

/** Tabs from before a reload keep their numbers. */
function nextTitle(): string {
  const title = `Query ${++queries}`;
  return useTabs.getState().tabs.some((tab) => tab.title === title) ? nextTitle() : title;
}
