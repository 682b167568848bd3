import type { Subscription } from 'rxjs';
import {
  identify,
  type FederationState,
  type Registry,
  type ServiceVersions,
} from '../../../../registry/src/index.js';
import { CoalescedTask } from '../coalesced-task.js';
import { hashOf } from '../hash.js';
import { offerOf, publishedMember } from '../member.js';
import type { Member, Members, Offer } from '../member.js';
import { messageOf, problems } from '../problems.js';

/** What services published, and the last good set that the gateway's replicas share. */
export class RegistrySource {
  /** Undefined until the first read. */
  offers: readonly Offer[] | undefined;
  /** Why the registry cannot be read, while it cannot. */
  failure: string | undefined;
  /** The stored last good set, from when it is found changed until a build takes it. */
  private shared: readonly Member[] | undefined;
  private sharedHash: string | undefined;
  private served: Members | undefined;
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
  ) {}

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
        if (this.failure === error.message) return;
        this.failure = error.message;
        changed();
      };
      this.subscription = this.registry.watch(this.federation, { onError }).subscribe((state) => {
        // The first schema must build on the shared set, or replicas would differ.
        void this.sharing.exclusive(async () => {
          if (this.sharedHash === undefined) await this.readShared().catch(() => undefined);
          this.accept(state);
          changed();
        });
      });
    });
  }

  /** The shared set, if another gateway has changed it since this was last called. */
  takeShared(): readonly Member[] | undefined {
    const { shared } = this;
    this.shared = undefined;
    return shared;
  }

  /** Stores what is being served, unless the stored set has news that must be weighed first. */
  share(served: Members): void {
    this.served = served;
    void this.sharing.request();
  }

  async stop(): Promise<void> {
    this.subscription?.unsubscribe();
    this.served = undefined;
    await this.sharing.idle();
  }

  private accept(state: FederationState): void {
    this.offers = offersOf(state);
    this.failure = undefined;
  }

  private async reconcile(): Promise<void> {
    if (!this.served) return;
    await this.readShared();
    if (this.shared) return this.onChange();
    const members = [...(this.served?.values() ?? [])].filter(
      ({ source }) => source === 'registry',
    );
    if (!this.served || hashOfSet(members) === this.sharedHash) return;
    await this.registry.saveLastGood(this.federation, members.map(storedFormOf));
    this.sharedHash = hashOfSet(members);
  }

  private async readShared(): Promise<void> {
    const members = (await this.registry.lastGood(this.federation)).map(publishedMember);
    const hash = hashOfSet(members);
    if (hash !== this.sharedHash && members.length > 0) this.shared = members;
    this.sharedHash = hash;
  }
}

export function offersOf({ services, problems: faults, removed }: FederationState): Offer[] {
  const source = 'registry';
  return [
    ...removed.map((name): Offer => ({ kind: 'removed', name, source })),
    ...faults.map(({ name, code, message }): Offer =>
      code === 'MISSING'
        ? { kind: 'missing', name, source, problem: problems.notPublished(name) }
        : { kind: 'broken', name, source, problem: problems.unreadable(name, message) },
    ),
    ...services.map((service) => offerOf(publishedMember(service))),
  ];
}

function hashOfSet(members: readonly Member[]): string {
  return hashOf(members.map(({ hash, since }) => `${hash} ${since}`).sort());
}

function storedFormOf({ name, since, versions }: Member): ServiceVersions {
  return {
    name,
    since,
    versions: versions.map(({ id, extensionDocuments = [], ...rest }) => {
      const definition = { ...rest, name, extensionDocuments };
      return id === undefined ? identify(definition) : { ...definition, id };
    }),
  };
}
