import type { Capacity, GatewayRequest } from '../core/index.js';
import { callFailure } from './call-failure.js';
import { Pause, type Cancellable } from './pause.js';

/** How long an operation waits for its first slot. */
const QUEUE_MS = 1000;
/** A subgraph gets this many calls however little is free. */
const MIN_SHARE = 4;
/** About what a small operation and its call hold. */
const SLOT_BYTES = 32 * 1024;

/** Bounds the calls in flight to one subgraph, so that if it hangs the others still have room. */
export class Bulkhead {
  /** Undefined for the default, which follows what the gateway has free. */
  maxConcurrent: number | undefined;
  /** One entry for each call in flight. */
  private readonly callers: GatewayRequest[] = [];
  private readonly waiting = new Map<Pause, GatewayRequest>();
  /** The operations that wait for calls of others, and for how many. */
  private readonly followers = new Map<GatewayRequest, number>();

  constructor(
    private readonly subgraph: string,
    private readonly capacity: Capacity,
  ) {}

  get isIdle(): boolean {
    return this.callers.length === 0;
  }

  /** Takes a slot, and gives a promise only if it must wait for it. Throws or rejects if it gets none. */
  enter(
    request: GatewayRequest,
    timeout: number,
    onWait?: (wait: Cancellable) => void,
  ): Promise<void> | undefined {
    if (this.waiting.size === 0 && this.hasSlot(request)) return void this.callers.push(request);
    // Such a wait keeps no further operation in progress, so it takes nothing from other subgraphs.
    const isFree = request.operation?.type === 'subscription' || this.isHere(request);
    if (!isFree && !this.hasRoom(request)) throw this.busy();
    const ms = isFree ? timeout : Math.min(timeout, QUEUE_MS);
    const pause: Pause = new Pause(this.subgraph, ms, () => this.waiting.delete(pause));
    this.waiting.set(pause, request);
    onWait?.(pause);
    return pause.over.then((woken) => {
      if (!woken) throw this.busy();
    });
  }

  leave(request: GatewayRequest): void {
    const { callers } = this;
    callers[callers.indexOf(request)] = callers[callers.length - 1];
    callers.pop();
    this.wakeWaiting();
  }

  /** Waiting for another's call takes no slot, but holds an operation all the same. Rejects if there is no room. */
  async follow<Result>(request: GatewayRequest, wait: () => Promise<Result>): Promise<Result> {
    const { followers } = this;
    if (!this.hasRoom(request) && !this.isHere(request)) throw this.busy();
    followers.set(request, (followers.get(request) ?? 0) + 1);
    try {
      return await wait();
    } finally {
      const left = followers.get(request)! - 1;
      if (left > 0) followers.set(request, left);
      else followers.delete(request);
      this.wakeWaiting();
    }
  }

  private wakeWaiting(): void {
    if (this.waiting.size === 0) return;
    for (const [pause, next] of this.waiting) {
      if (!this.hasSlot(next)) return;
      this.callers.push(next);
      pause.wake();
    }
  }

  private hasRoom(request: GatewayRequest): boolean {
    return this.isWithinShare(this.callers.length + this.waiting.size, request);
  }

  private hasSlot(request: GatewayRequest): boolean {
    const calls = this.callers.length;
    const limit = this.maxConcurrent;
    return limit === undefined ? this.isWithinShare(calls, request) : calls < limit;
  }

  /** A subgraph may hold as much as is still free: half if it alone hangs, and the next one half of the rest. */
  private isWithinShare(ownCalls: number, { graph }: GatewayRequest): boolean {
    const calls = ownCalls + this.followers.size;
    if (calls < MIN_SHARE) return true;
    const { freeOperations, freeBytes } = this.capacity;
    const isWithin = calls <= freeOperations && calls * SLOT_BYTES < freeBytes;
    return isWithin || graph?.supergraph.subgraphs.size === 1;
  }

  private isHere(request: GatewayRequest): boolean {
    if (this.followers.has(request) || this.callers.includes(request)) return true;
    for (const waiter of this.waiting.values()) if (waiter === request) return true;
    return false;
  }

  private busy(): Error {
    const limit = this.maxConcurrent ?? 'by default its share of what the gateway has free';
    const detail = `${this.callers.length + this.followers.size} calls are in flight (MaxConcurrent is ${limit})`;
    return callFailure('SUBGRAPH_BUSY', this.subgraph, detail);
  }
}
