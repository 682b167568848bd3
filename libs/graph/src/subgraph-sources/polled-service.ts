import { hashOf, messageOf } from '../../../common/src/index.js';
import type { GatewaySettings } from '../../../config/src/index.js';
import type { AddressBook } from '../addresses/address-book.js';
import { diagnosticFor } from '../model/diagnostics.js';
import { createSubgraphState, updateOf, type SubgraphUpdate } from '../model/subgraph-state.js';
import { fetchSchema } from './fetch-schema.js';

/** A service that is down is asked again this soon, then ever more slowly. */
const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2_000;

/** Sends a query to a service with its configured headers and TLS, and gives the parsed response. */
export type PostQuery = (
  name: string,
  url: string,
  query: string,
  signal: AbortSignal,
) => Promise<unknown>;

export interface PollingTools {
  readonly addresses: AddressBook;
  readonly post: PostQuery;
}

/** A service that is asked for its schema. */
export class PolledService {
  update: SubgraphUpdate;
  private failures = 0;
  private timer: NodeJS.Timeout | undefined;
  private isStopped = false;
  private poll: AbortController | undefined;

  constructor(
    private readonly name: string,
    private readonly settings: GatewaySettings,
    private readonly tools: PollingTools,
  ) {
    this.update = this.unreachable(settings.remoteSchemas[name].url ?? name, 'it has not answered');
  }

  /** Asks once. Never rejects. */
  async load(): Promise<void> {
    this.poll = new AbortController();
    this.update = await this.fetchUpdate(this.poll.signal);
    this.failures = this.update.kind === 'schema' ? 0 : this.failures + 1;
  }

  /** Keeps asking, and resolves after the first attempt. */
  async watch(onChange: () => void): Promise<void> {
    const before = digestOf(this.update);
    await this.load();
    if (this.isStopped) return;
    this.timer = setTimeout(() => void this.watch(onChange), this.delay()).unref();
    if (digestOf(this.update) !== before) onChange();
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

  private async fetchUpdate(signal: AbortSignal): Promise<SubgraphUpdate> {
    const { name, settings, tools } = this;
    const location = await tools.addresses.locate({ name, url: settings.remoteSchemas[name].url });
    const { url } = location;
    if (url === undefined) {
      const diagnostic = {
        ...diagnosticFor.noAddress(name, location.cause),
        severity: 'error' as const,
      };
      return { kind: 'missing', name, source: 'poll', diagnostic };
    }
    try {
      const service = { federationName: settings.federationName, name };
      const schema = await fetchSchema(service, (query) => tools.post(name, url, query, signal));
      return updateOf(createSubgraphState(name, 'poll', [schema]));
    } catch (error) {
      const { cause } = error as Error;
      return this.unreachable(url, messageOf(cause ?? error) || messageOf(error));
    }
  }

  private unreachable(url: string, cause: string): SubgraphUpdate {
    const { name } = this;
    const diagnostic = diagnosticFor.serviceUnreachable(name, url, cause);
    return { kind: 'missing', name, source: 'poll', diagnostic };
  }
}

const digestOf = (update: SubgraphUpdate): string =>
  update.kind === 'schema' ? update.subgraph.hash : hashOf(update);
