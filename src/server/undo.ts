/** Steps to take back, last first. Each is tried even when one before it fails. */
export class Undo {
  private readonly steps: (() => unknown)[] = [];
  private running: Promise<void> | undefined;

  add(step: () => unknown): void {
    this.steps.push(step);
  }

  readonly run = (): Promise<void> => (this.running ??= this.runRest());

  /** When `work` fails, what it had added is taken back. */
  async unlessDone<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      await this.run();
      throw error;
    }
  }

  private async runRest(): Promise<void> {
    const last = this.steps.pop();
    if (last)
      await Promise.resolve()
        .then(last)
        .finally(() => this.runRest());
  }
}
