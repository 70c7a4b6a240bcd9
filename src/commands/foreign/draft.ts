import type { Environment } from '../../catalog/environment.js';
import type { Catalog } from '../../didgets/catalog.js';
import type { RecordCatalog } from '../../didgets/record-catalog.js';
import type { Didget } from '../../didgets/records.js';
import { StaleCatalog } from '../../didgets/transaction.js';

/** Records that a statement means to put. Queries can be bound against them before it has the write lock. */
export class Draft {
  /** The statement's environment, with the drafted records in its catalog. */
  readonly env: Environment;
  private readonly records = new Map<number, Didget>();
  private readonly base: Catalog;
  private drafted: RecordCatalog;

  constructor(private readonly real: Environment) {
    this.base = this.drafted = real.catalog as RecordCatalog;
    this.env = Object.create(real, { catalog: { get: () => this.drafted } }) as Environment;
  }

  get catalog(): Catalog {
    return this.drafted;
  }

  get isEmpty(): boolean {
    return this.records.size === 0;
  }

  newId(): number {
    return this.real.transaction.newId();
  }

  put(...records: Didget[]): void {
    for (const record of records) this.records.set(record.id, record);
    this.drafted = this.drafted.with(records.map((record) => [record.id, record]));
  }

  /** Needs the write lock. The statement starts again if another has meanwhile touched what was drafted. */
  async publish(): Promise<void> {
    const { catalog, transaction } = this.real;
    for (const { id, parent, name, type } of this.records.values()) {
      const taken = !this.base.get(id) && catalog.find(parent, name, type);
      const orphaned = !this.records.has(parent) && !catalog.get(parent);
      if (taken || orphaned || catalog.get(id)?.version !== this.base.get(id)?.version) throw new StaleCatalog();
    }
    if (this.records.size > 0) await transaction.put(...this.records.values());
  }
}
