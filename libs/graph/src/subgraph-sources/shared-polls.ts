import type { PolledDefinitions, Registry } from '../../../registry/src/index.js';
import type { SubgraphState, SubgraphStates } from '../model/subgraph-state.js';
import { fromStored, isStoredSubgraph, toStored } from './stored-subgraph.js';

/** The last good definitions of polled subgraphs, for a replica that starts while one is down. */
export class SharedPolls {
  /** As last read. */
  subgraphs: readonly SubgraphState[] = [];
  private stored: PolledDefinitions | undefined;
  /** The hash of each subgraph when this gateway last shared it. */
  private shared = new Map<string, string>();

  constructor(
    private readonly registry: Registry,
    private readonly federation: string,
  ) {}

  /** True if it found another value than before. */
  async read(): Promise<boolean> {
    const stored = await this.registry.polled.read(this.federation);
    if (stored === this.stored || (stored.size === 0 && this.subgraphs.length === 0)) return false;
    this.stored = stored;
    this.subgraphs = [...stored.values()].filter(isStoredSubgraph).map(fromStored);
    return true;
  }

  /** Writes only what changed here or is missing there, as replicas poll at different moments. */
  async share(served: SubgraphStates): Promise<void> {
    const polled = [...served.values()].filter(({ source }) => source === 'poll');
    const hashes = new Map(polled.map(({ name, hash }) => [name, hash]));
    const changes = new Map<string, unknown>();
    for (const name of this.shared.keys()) if (!hashes.has(name)) changes.set(name, undefined);
    for (const subgraph of polled) {
      const { name, hash } = subgraph;
      const stored = this.subgraphs.find((it) => it.name === name);
      const isNews = hash !== this.shared.get(name) && hash !== stored?.hash;
      if (!stored || isNews) changes.set(name, toStored(subgraph));
    }
    if (changes.size > 0) await this.registry.polled.update(this.federation, changes);
    this.shared = hashes;
  }
}
