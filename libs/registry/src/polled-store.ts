import { Keys } from './store/keys.js';
import { stamp, unstamp } from './store/stamp.js';
import type { Store } from './store/store.js';

/** By subgraph name. Only gateways know the form of a value. */
export type PolledDefinitions = ReadonlyMap<string, unknown>;

/** The last good definitions of subgraphs that gateways poll, for a replica that cannot. */
export class PolledStore {
  private readonly lastRead = new Map<string, { text: string; definitions: PolledDefinitions }>();

  constructor(private readonly store: Store) {}

  /** An unchanged value costs one small read, and gives the same object. */
  async read(federation: string): Promise<PolledDefinitions> {
    return (await this.readValue(new Keys(federation).polled)).definitions;
  }

  /** Sets these, and deletes those that are undefined. */
  async update(federation: string, changes: PolledDefinitions): Promise<void> {
    const key = new Keys(federation).polled;
    for (let isWritten = false; !isWritten;) {
      const { text, definitions } = await this.readValue(key);
      const subgraphs = Object.fromEntries([...definitions, ...changes]);
      isWritten = await this.store.replaceText(key, text, stamp({ subgraphs }));
    }
  }

  private async readValue(key: string): Promise<{ text?: string; definitions: PolledDefinitions }> {
    const value = await this.store.readText(key);
    if (value.kind !== 'text') return { definitions: new Map() };
    const { text } = value;
    const known = this.lastRead.get(key);
    if (known?.text === text) return known;
    const subgraphs = unstamp<{ subgraphs?: object }>(text, key)?.subgraphs ?? {};
    const reading = { text, definitions: new Map(Object.entries(subgraphs)) };
    this.lastRead.set(key, reading);
    return reading;
  }
}
