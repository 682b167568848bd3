import type { GatewaySettings } from '../../../../config/src/index.js';
import type { AddressBook } from '../addresses/address-book.js';
import { hashOf } from '../hash.js';
import { createMember, offerOf, type Offer } from '../member.js';
import { messageOf, problems } from '../problems.js';
import { fetchSchema } from './fetch-schema.js';

/** A service that is down is asked again this soon, then ever more slowly. */
const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2_000;

export interface PollingTools {
  readonly addresses: AddressBook;
  post(name: string, url: string, query: string, signal: AbortSignal): Promise<unknown>;
}

/** A service that is asked for its schema. */
export class PolledService {
  offer: Offer;
  private failures = 0;
  private timer: NodeJS.Timeout | undefined;
  private isStopped = false;
  private poll: AbortController | undefined;

  constructor(
    private readonly name: string,
    private readonly settings: GatewaySettings,
    private readonly tools: PollingTools,
  ) {
    this.offer = this.unreachable(settings.remoteSchemas[name].url ?? name, 'it has not answered');
  }

  /** Asks once. Never rejects. */
  async load(): Promise<void> {
    this.poll = new AbortController();
    this.offer = await this.fetchOffer(this.poll.signal);
    this.failures = this.offer.kind === 'schema' ? 0 : this.failures + 1;
  }

  /** Keeps asking, and resolves after the first attempt. */
  async watch(onChange: () => void): Promise<void> {
    const before = digestOf(this.offer);
    await this.load();
    if (this.isStopped) return;
    this.timer = setTimeout(() => void this.watch(onChange), this.delay()).unref();
    if (digestOf(this.offer) !== before) onChange();
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
    this.poll?.abort();
  }

  private delay(): number {
    const { pollInterval } = this.settings;
    if (this.failures === 0) return pollInterval;
    return Math.min(FIRST_RETRY_MS * 2 ** (this.failures - 1), LONGEST_RETRY_MS, pollInterval);
  }

  private async fetchOffer(signal: AbortSignal): Promise<Offer> {
    const { name, settings, tools } = this;
    const location = await tools.addresses.locate({ name, url: settings.remoteSchemas[name].url });
    const { url } = location;
    if (url === undefined) {
      const problem = { ...problems.noAddress(name, location.cause), severity: 'error' as const };
      return { kind: 'missing', name, source: 'poll', problem };
    }
    try {
      const service = { federationName: settings.federationName, name };
      const schema = await fetchSchema(service, (query) => tools.post(name, url, query, signal));
      return offerOf(createMember(name, 'poll', [schema]));
    } catch (error) {
      const { cause } = error as Error;
      return this.unreachable(url, messageOf(cause ?? error) || messageOf(error));
    }
  }

  private unreachable(url: string, cause: string): Offer {
    const { name } = this;
    const problem = problems.serviceUnreachable(name, url, cause);
    return { kind: 'missing', name, source: 'poll', problem };
  }
}

const digestOf = (offer: Offer): string =>
  offer.kind === 'schema' ? offer.member.hash : hashOf(offer);
