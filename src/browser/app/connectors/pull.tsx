import { useState, type ReactNode } from 'react';
import type { Progress } from '../../../connectors/progress.js';
import type { SqlRequest } from '../../protocol.js';
import { follow, tell } from '../api.js';
import { Button } from '../ui/controls.js';
import { podChanged } from '../use-load.js';
import { counted } from '../words.js';

export interface Pull {
  readonly running: boolean;
  /** Gives what the server had to say, such as constraints that were left off. */
  start(request: SqlRequest): Promise<string[]>;
  readonly view: ReactNode;
}

/** An import or a refresh, with its progress. It goes on if its page is left. */
export function usePull(): Pull {
  const [job, setJob] = useState<string>();
  const [progress, setProgress] = useState<Progress>();
  async function start(request: SqlRequest): Promise<string[]> {
    const name = crypto.randomUUID();
    const notices: string[] = [];
    const pulled: number[] = [];
    setJob(name);
    setProgress(undefined);
    await follow('run', { ...request, job: name }, (event) => {
      if (event.kind !== 'notice') return;
      if (event.severity !== 'INFO' || !event.detail) return void notices.push(event.message);
      const step = JSON.parse(event.detail) as Progress;
      if (step.phase === 'done') pulled.push(step.rows);
      setProgress(step);
    }).finally(() => (setJob(undefined), podChanged()));
    const rows = pulled.reduce((sum, count) => sum + count, 0);
    return [`pulled ${counted(rows, 'row')} into ${counted(pulled.length, 'table')}`, ...notices];
  }
  const view = job && (
    <div className="pull" role="status">
      <span className="clip">
        {progress
          ? `${progress.table} (${progress.position} of ${progress.of}): ${counted(progress.rows, 'row')}`
          : 'Connecting…'}
      </span>
      <progress aria-label="Pulling" value={progress && shareOf(progress)} />
      <Button onClick={() => tell('cancel', { job })}>Stop</Button>
    </div>
  );
  return { running: job !== undefined, start, view };
}

function shareOf({ phase, rows, estimate, position, of }: Progress): number {
  return (position - 1 + (phase === 'read' ? Math.min(rows / (estimate || Infinity), 1) : 1)) / of;
}
