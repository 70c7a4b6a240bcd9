import type { Catalog } from '../../didgets/catalog.js';
import type { WorkflowDidget } from '../../didgets/file-store/records.js';
import { accepts } from '../../didgets/file-store/triggers.js';
import { handledFiles, noteHandledFiles } from '../../didgets/file-store/watched-files.js';
import { isSuperuser } from '../../didgets/privileges.js';
import type { StatementContext } from '../../executor/statement.js';
import type { Service } from '../../session/feature.js';
import { startSchedule, type Job } from '../../session/schedule.js';
import type { Session } from '../../session/session.js';
import type { Sessions } from '../../session/sessions.js';
import { PgError } from '../../types/pg-error.js';
import { isPodFile } from '../files/folders/add-folder.js';
import { podPath, sendFiles, type SentFile } from '../files/folders/send-files.js';
import type { SqlLink } from '../files/folders/sql-link.js';
import { walkFolder, type FoundFile } from '../files/folders/walk-folder.js';
import { fileStoreReader, fileStoreWriter } from '../files/open-store.js';
import { runNamed, stepsOf } from './run-workflow.js';

const LOOK_EVERY_MS = 2000;
/** The SQLSTATEs of a busy, full or stopping server, which say nothing about the file. */
const PASSING_FAULT = /^(40|53|55P03|57|58)/;

/** Runs the workflows that have an interval or a folder, each as its owner. */
export function startWorkflows(sessions: Sessions): Service {
  const watchers = new WeakMap<WorkflowDidget, FolderWatcher>();
  const jobOf = (workflow: WorkflowDidget, catalog: Catalog): Job => {
    const { id, name, owner, parent, everyMs = LOOK_EVERY_MS, created } = workflow;
    const job = { key: `workflow ${id}`, everyMs, role: owner, database: parent };
    if (workflow.folder) {
      const watcher = watchers.get(workflow) ?? new FolderWatcher(workflow, sessions);
      watchers.set(workflow, watcher);
      return { ...job, run: (session) => watcher.look(session) };
    }
    const last = catalog.children(id).findLast((record) => record.type === 'marker');
    return {
      ...job,
      lastRun: last?.finished ?? created,
      run: (session) => session.query('CALL didgets.run($1)', [name]),
    };
  };
  return startSchedule(sessions, (catalog) =>
    catalog
      .all('workflow')
      .filter(({ everyMs, folder, owner }) => (everyMs ?? folder) !== undefined && catalog.get(owner))
      .map((workflow) => jobOf(workflow, catalog)),
  );
}

const stateOf = ({ size, modified }: Pick<FoundFile, 'size' | 'modified'>): string => `${size} ${modified}`;

/** Adds a folder's new and changed files to the pod, and runs a workflow on them once. */
class FolderWatcher {
  /** How each unhandled file was at the last look. One that is still being written is left for the next. */
  private waiting = new Map<string, string>();
  private readonly reported = new Set<string>();

  constructor(
    private readonly workflow: WorkflowDidget,
    private readonly sessions: Sessions,
  ) {}

  async look(session: Session): Promise<void> {
    const settled = await this.settledFiles(session);
    const link: SqlLink = async (sql, parameters = []) => {
      const texts = parameters.map((value) => (Buffer.isBuffer(value) ? `\\x${value.toString('hex')}` : value));
      return (await session.query(sql, texts)).rows as string[][];
    };
    for await (const files of sendFiles(link, settled, { followLinks: false, onSkip: this.report }))
      await this.handle(files, session);
  }

  private async settledFiles(session: Session): Promise<FoundFile[]> {
    const { handled, isAccepted } = await session.perform('watch folder', (context) => this.begin(context));
    const waiting = new Map<string, string>();
    const settled = [];
    for await (const file of walkFolder(this.workflow.folder!, false, this.report)) {
      const [path, state] = [podPath(file.path), stateOf(file)];
      if (handled.get(path) === state || !isAccepted(path) || isPodFile(file.path, this.sessions.pod.path)) continue;
      waiting.set(path, state);
      if (this.waiting.get(path) === state) settled.push(file);
    }
    this.waiting = waiting;
    return settled;
  }

  private async begin(
    context: StatementContext,
  ): Promise<{ handled: Map<string, string>; isAccepted: (name: string) => boolean }> {
    const { catalog, transaction, user } = context.env;
    if (!isSuperuser(catalog, user.id)) {
      throw new PgError('insufficient_privilege', 'must be superuser to watch a folder of the server');
    }
    const store = fileStoreReader(context);
    const [first] = stepsOf(this.workflow, context);
    return {
      handled: await handledFiles(store, transaction, this.workflow.id),
      isAccepted: first.subtype === 'drop_zone' ? accepts(store, first) : () => true,
    };
  }

  /** A file on which the workflow fails holds up no other, and is not tried again until it changes. */
  private async handle(files: readonly SentFile[], session: Session): Promise<void> {
    const { id, name } = this.workflow;
    const finish = (run: boolean): Promise<void> =>
      session.perform(`workflow ${name}`, async (context) => {
        await context.beginWrite('run()');
        if (!context.env.catalog.get(id)) return;
        const ids = files.map((file) => BigInt(file.id));
        if (run) await runNamed(context, name, ids);
        const states = new Map(files.map((file) => [podPath(file.path), stateOf(file)]));
        await noteHandledFiles(await fileStoreWriter(context), id, states);
      });
    try {
      await finish(true);
    } catch (error) {
      if (!(error instanceof PgError) || PASSING_FAULT.test(error.code)) throw error;
      if (files.length === 1) await finish(false);
      else for (const file of files) await this.handle([file], session);
    }
  }

  private readonly report = (path: string, reason: string): void => {
    if (this.reported.has(path)) return;
    this.reported.add(path);
    this.sessions.log('file_passed_over', { workflow: this.workflow.name, path, reason });
  };
}
