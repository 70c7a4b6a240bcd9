import { randomUUID } from 'node:crypto';
import { HttpError } from './http.js';

/** A bounded number of things that a page refers to by id. The least recently used makes room for a new one. */
export class LruCache<Thing extends { close(): Promise<void> }> {
  private readonly things = new Map<string, Thing>();
  private closed = false;

  constructor(
    private readonly noun: string,
    private readonly limit: number,
  ) {}

  async add(thing: Thing): Promise<string> {
    const id = randomUUID();
    this.things.set(id, thing);
    if (this.closed || this.things.size > this.limit) await this.remove(this.things.keys().next().value!);
    return id;
  }

  get(id: string): Thing {
    const thing = this.things.get(id);
    if (!thing) throw new HttpError(410, `the server no longer holds this ${this.noun}`);
    this.things.delete(id);
    this.things.set(id, thing);
    return thing;
  }

  async remove(id: string): Promise<void> {
    const thing = this.things.get(id);
    this.things.delete(id);
    await thing?.close();
  }

  /** What arrives afterwards, such as the end of an upload, is closed at once. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.things.keys()].map((id) => this.remove(id)));
  }
}
