import { Injectable, Logger } from '@nestjs/common';
import type { ExecutionResult } from '../../../executor/src/index.js';
import { RequestError } from './request/request-error.js';
import { GatewaySettingsHost } from './settings/gateway-settings.host.js';
import { heapLimit } from './memory/heap-limit.js';
import { isLongerThan } from './memory/json-size.js';
import { MemoryAccount, type MemoryPool } from './memory/memory-account.js';

/** The other half is for the schema, the caches, and results while they are shaped and written. */
const HEAP_SHARE = 1 / 2;
/** What stays open for long must leave room for queries. */
const STREAMS_SHARE = 1 / 2;
/** A result is on the heap several times over while it is written. */
const RESULT_SHARE = 1 / 4;
const BYTES_PER_RESPONSE_ITEM = 512;
const QUIET_MS = 10_000;

export const RETRY_SOON = { 'retry-after': '1' };
export const NO_MEMORY =
  'The gateway has no memory left for this (Limits.MaxInFlightBytes). Ask for less at once, or try again shortly.';

/**
 * How much this process can have in flight, and how much it has. Memory is estimated before it is
 * allocated: the heap's own figure counts garbage, and rises only when it is too late to refuse.
 */
@Injectable()
export class Capacity implements MemoryPool {
  maxBytes = 0;
  usedBytes = 0;
  /** Operations in progress. */
  operations = 0;
  /** How often work was refused, by the limit that it would have passed. */
  readonly shed = { concurrency: 0, memory: 0 };
  private streamBytes = 0;
  private loggedAt = -Infinity;
  private readonly logger = new Logger('Overload');

  constructor(private readonly settings: GatewaySettingsHost) {
    const byHeap = Math.floor(heapLimit() * HEAP_SHARE);
    const read = (): void => {
      this.maxBytes = settings.current.limits.maxInFlightBytes ?? byHeap;
    };
    read();
    settings.changes$.subscribe(read);
  }

  get freeBytes(): number {
    return this.maxBytes - this.usedBytes;
  }

  get freeOperations(): number {
    return this.settings.current.limits.maxConcurrentRequests - this.operations;
  }

  /** `Limits.MaxResponseItems`, or fewer if the memory could not hold that many. */
  get maxResponseItems(): number {
    const fitting = Math.floor(this.maxBytes / BYTES_PER_RESPONSE_ITEM);
    return Math.min(this.settings.current.limits.maxResponseItems, fitting);
  }

  /**
   * The result, or an error in its place if there is no room for its text. Objects with equal keys
   * share their data, so that can be far more than the `held` bytes which were fetched for it.
   */
  fitting(result: ExecutionResult, held = Infinity): ExecutionResult {
    const room = Math.min(held + Math.max(this.freeBytes, 0) / 2, this.maxBytes * RESULT_SHARE);
    if (!isLongerThan(result, room)) return result;
    const { message, code } = this.refusal();
    return { data: null, errors: [{ message, extensions: { code } }] };
  }

  open(): MemoryAccount {
    return new MemoryAccount(this);
  }

  hasRoomForJson(json: Uint8Array): boolean {
    const account = this.open();
    const fits = account.takeJson(json);
    account.close();
    return fits;
  }

  /** Takes memory for a subscription or a WebSocket, and gives the function that frees it. */
  takeForStream(bytes: number): (() => void) | undefined {
    const account = this.open();
    if (this.streamBytes + bytes > this.maxBytes * STREAMS_SHARE || !account.take(bytes)) {
      return undefined;
    }
    this.streamBytes += bytes;
    return () => {
      this.streamBytes -= account.bytes;
      account.close();
    };
  }

  /** The error for what there was no memory for. The operator is told now and then. */
  refusal(): RequestError {
    this.shed.memory += 1;
    if (performance.now() - this.loggedAt >= QUIET_MS) {
      this.loggedAt = performance.now();
      this.logger.warn(
        `Work is being refused: it would pass Limits.MaxInFlightBytes, of which ${this.usedBytes} of ${this.maxBytes} are in use. Add replicas, or raise the heap with --max-old-space-size.`,
      );
    }
    return new RequestError(429, 'LIMIT_EXCEEDED', NO_MEMORY, RETRY_SOON);
  }
}
