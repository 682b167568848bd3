import type { Subscription } from 'rxjs';
import { CoalescedTask, hashOf, messageOf } from '../../../common/src/index.js';
import {
  identify,
  type FederationState,
  type Registry,
  type ServiceVersions,
} from '../../../registry/src/index.js';
import { diagnosticFor } from '../model/diagnostics.js';
import {
  updateOf,
  publishedSubgraph,
  type SubgraphState,
  type SubgraphStates,
  type SubgraphUpdate,
} from '../model/subgraph-state.js';
import { SharedPolls } from './shared-polls.js';

/** What services published, and the last good set that the gateway's replicas share. */
export class RegistrySource {
  /** Undefined until the first read. */
  updates: readonly SubgraphUpdate[] | undefined;
  /** Why the registry cannot be read, while it cannot. */
  failure: string | undefined;
  readonly polls: SharedPolls;
  /** The stored last good set, from when it is found changed until a build takes it. */
  private shared: readonly SubgraphState[] | undefined;
  private sharedHash: string | undefined;
  /** The hash of the set that this gateway last tried to store. */
  private savedHash: string | undefined;
  private served: SubgraphStates | undefined;
  private onChange = (): void => undefined;
  private subscription: Subscription | undefined;
  // A gateway that may not write still serves; a failed read shows in `failure`.
  private readonly sharing = new CoalescedTask(
    () => this.reconcile(),
    () => undefined,
  );

  constructor(
    private readonly registry: Registry,
    private readonly federation: string,
  ) {
    this.polls = new SharedPolls(registry, federation);
  }

  /** Reads once. Never rejects. */
  async load(): Promise<void> {
    try {
      const [state] = await Promise.all([this.registry.read(this.federation), this.readShared()]);
      this.accept(state);
    } catch (error) {
      this.failure = messageOf(error);
    }
  }

  /** Keeps reading, and resolves after the first attempt. */
  watch(onChange: () => void): Promise<void> {
    this.onChange = onChange;
    return new Promise((attempted) => {
      const changed = (): void => {
        attempted();
        onChange();
      };
      const onError = (error: Error): void => {
        if (this.failure === error.message) return attempted();
        this.failure = error.message;
        changed();
      };
      this.subscription = this.registry.watch(this.federation, { onError }).subscribe((state) => {
        // The first schema must build on the shared set, or replicas would differ.
        void this.sharing.exclusive(async () => {
          if (!this.served?.size) await this.readShared().catch(() => undefined);
          this.accept(state);
          changed();
        });
      });
    });
  }

  /** Brings `updates` up to date with everything that was written before this call. */
  async catchUp(): Promise<void> {
    if (!this.subscription) return;
    this.subscription.unsubscribe();
    await this.watch(this.onChange);
  }

  /** The shared set, if another gateway has changed it since this was last called. */
  takeShared(): readonly SubgraphState[] | undefined {
    const { shared } = this;
    this.shared = undefined;
    return shared;
  }

  /** Stores what is being served, unless another gateway has changed the stored set meanwhile. */
  share(served: SubgraphStates): void {
    this.served = served;
    void this.sharing.request();
  }

  async stop(): Promise<void> {
    this.subscription?.unsubscribe();
    this.served = undefined;
    await this.sharing.idle();
  }

  private accept(state: FederationState): void {
    this.updates = updatesOf(state);
    this.failure = undefined;
  }

  private async reconcile(): Promise<void> {
    if (!this.served) return;
    await this.readShared();
    if (this.shared) return this.onChange();
    if (this.served) await this.polls.share(this.served).catch(() => undefined);
    const subgraphs = [...(this.served?.values() ?? [])].filter(
      ({ source }) => source === 'registry',
    );
    const hash = hashOfSet(subgraphs);
    // An equal set may be a command's. It is saved once, so that commands no longer replace it.
    const isStored =
      hash === this.sharedHash && (hash === this.savedHash || subgraphs.length === 0);
    if (!this.served || isStored) return;
    this.savedHash = hash;
    await this.registry.saveLastGood(this.federation, subgraphs.map(storedFormOf));
    this.sharedHash = hash;
  }

  private async readShared(): Promise<void> {
    const [services, hasNewPolls] = await Promise.all([
      this.registry.lastGood(this.federation),
      this.polls.read().catch(() => false),
    ]);
    const isLacking = ({ name }: SubgraphState): boolean => !this.served?.has(name);
    if (hasNewPolls && this.served && this.polls.subgraphs.some(isLacking)) this.onChange();
    const subgraphs = services.map(publishedSubgraph);
    const hash = hashOfSet(subgraphs);
    if (hash !== this.sharedHash && subgraphs.length > 0) this.shared = subgraphs;
    this.sharedHash = hash;
  }
}

export function updatesOf({ services, diagnostics, removed }: FederationState): SubgraphUpdate[] {
  const source = 'registry';
  return [
    ...removed.map((name): SubgraphUpdate => ({ kind: 'removed', name, source })),
    ...diagnostics.map(({ name, code, message }): SubgraphUpdate =>
      code === 'MISSING'
        ? { kind: 'missing', name, source, diagnostic: diagnosticFor.notPublished(name) }
        : { kind: 'broken', name, source, diagnostic: diagnosticFor.unreadable(name, message) },
    ),
    ...services.map((service) => updateOf(publishedSubgraph(service))),
  ];
}

function hashOfSet(subgraphs: readonly SubgraphState[]): string {
  return hashOf(subgraphs.map(({ hash, since }) => `${hash} ${since}`).sort());
}

function storedFormOf({ name, since, versions }: SubgraphState): ServiceVersions {
  return {
    name,
    since,
    versions: versions.map(({ id, extensionDocuments = [], ...rest }) => {
      const definition = { ...rest, name, extensionDocuments };
      return id === undefined ? identify(definition) : { ...definition, id };
    }),
  };
}
