import { callFailure, noMemory } from '../call-failure.js';
import { headerOf, parseResponse, type HttpResponse } from '../http/http-response.js';
import type {
  Cancellable,
  PostObserver,
  PostOptions,
  SubgraphEndpoint,
} from '../http/subgraph-endpoint.js';

/** One operation that waits for the call. */
interface Waiter {
  readonly options: PostOptions;
  readonly observer: PostObserver;
  readonly resolve: (response: unknown) => void;
  readonly reject: (failure: unknown) => void;
}

/** One HTTP call, and the operations that wait for it. It belongs to none of them. */
export class SharedCall implements PostObserver {
  private readonly waiters = new Set<Waiter>();
  /** The waiter whose request was sent. */
  private leader: Waiter | undefined;
  private exchange: Cancellable | undefined;
  private response: HttpResponse | undefined;

  constructor(
    private readonly endpoint: SubgraphEndpoint,
    /** Called when nobody may join any more, and perhaps again later. */
    private readonly close: () => void,
  ) {}

  /** The first to join sends the call. */
  join(options: PostOptions, observer: PostObserver): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const waiter = { options, observer, resolve, reject };
      this.waiters.add(waiter);
      if (this.leader) observer.onJoined?.();
      else this.send(waiter);
      observer.onSent({ cancel: () => this.leave(waiter) });
    });
  }

  onSent(exchange: Cancellable): void {
    this.exchange = exchange;
    if (this.waiters.size === 0) exchange.cancel();
  }

  onResponse(_headers: readonly Buffer[], response: HttpResponse): void {
    this.response = response;
  }

  private send(leader: Waiter): void {
    this.leader = leader;
    this.endpoint.post(leader.options, this).then(
      (parsed) => this.settle((waiter) => this.responseFor(waiter, parsed)),
      (failure: unknown) =>
        this.settle(() => {
          throw failure;
        }),
    );
  }

  private settle(outcomeFor: (waiter: Waiter) => unknown): void {
    this.close();
    for (const waiter of this.waiters) {
      try {
        waiter.resolve(outcomeFor(waiter));
      } catch (failure) {
        waiter.reject(failure);
      }
    }
    this.waiters.clear();
    this.response = undefined;
  }

  private responseFor(waiter: Waiter, parsed: unknown): unknown {
    const { endpoint } = this;
    const { options, observer } = waiter;
    const response = this.response as HttpResponse;
    const isLeader = waiter === this.leader;
    // The cookie, or the body that comes with it, would give two anonymous callers one session.
    if (!isLeader && headerOf(response.headers, 'set-cookie') !== undefined) {
      return endpoint.post(options, observer);
    }
    if (!isLeader && options.request?.memory?.takeJson(response.body) === false) {
      throw noMemory('its response');
    }
    observer.onResponse?.(response.headers, response);
    // The executor writes into a response, so each follower parses its own.
    return isLeader ? parsed : parseResponse(endpoint.name, response, options.exactNumbers);
  }

  private leave(waiter: Waiter): void {
    if (!this.waiters.delete(waiter)) return;
    waiter.reject(callFailure('REQUEST_CANCELLED', this.endpoint.name));
    if (this.waiters.size > 0) return;
    this.close();
    this.exchange?.cancel();
  }
}
