import { Injectable } from '@nestjs/common';
import type { ExecutionResult } from '../../../executor/src/index.js';
import {
  Capacity,
  GatewaySettingsHost,
  heapBytes,
  RequestError,
  RETRY_SOON,
  type DeferredOutcome,
  type GatewayRequest,
} from '../core/index.js';

/** Its connection, its request and response objects, and its promises. */
const OPERATION_BYTES = 12 * 1024;
/** A subscription on a WebSocket shares its connections with others. */
const SOCKET_SUBSCRIPTION_BYTES = 6 * 1024;
const SSE_SUBSCRIPTION_BYTES = 24 * 1024;
/** An operation that holds less than this has too little data to repeat into a huge result. */
const HARMLESS_BYTES = 64 * 1024;

/** The operations in progress: bounds their number and memory, and lets them finish at shutdown. */
@Injectable()
export class OperationsInFlight {
  /** True from the start of a shutdown, even while `Http.ShutdownDelay` lets operations in. */
  draining = false;
  /** When the shutdown stops waiting, by `performance.now()`. */
  drainDeadline = 0;
  private isClosed = false;
  /** An array, since a busy Set leaves old hash tables behind that keep finished requests from being collected early. */
  private readonly requests: GatewayRequest[] = [];
  private onDrained: (() => void) | undefined;

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly capacity: Capacity,
  ) {}

  /** Throws a `RequestError` if there is no room. */
  enter(request: GatewayRequest): void {
    if (this.isClosed) {
      const message = 'The gateway is shutting down. The operation did not run; send it again.';
      throw new RequestError(503, 'SHUTTING_DOWN', message, RETRY_SOON);
    }
    const { capacity } = this;
    if (capacity.freeOperations <= 0) {
      capacity.shed.concurrency += 1;
      const limit = this.settings.current.limits.maxConcurrentRequests;
      const message = `${limit} operations are in progress (Limits.MaxConcurrentRequests). Try again shortly.`;
      throw new RequestError(429, 'LIMIT_EXCEEDED', message, RETRY_SOON);
    }
    const memory = capacity.open();
    if (!memory.take(OPERATION_BYTES + payloadBytes(request))) throw capacity.refusal();
    request.memory = memory;
    capacity.operations = this.requests.push(request);
  }

  /** Holds a subscription's memory until it is cancelled. Throws a `RequestError` if there is no room. */
  admitSubscription(request: GatewayRequest): void {
    const isOnSocket = request.origin.transport === 'websocket';
    const own = isOnSocket ? SOCKET_SUBSCRIPTION_BYTES : SSE_SUBSCRIPTION_BYTES;
    const held = (request.memory?.bytes ?? OPERATION_BYTES) - OPERATION_BYTES;
    const free = this.capacity.takeForStream(own + held);
    if (!free) throw this.capacity.refusal();
    request.onCancel(free);
  }

  /** The result, or an error in its place if there is no room for its text. */
  fitting({ memory }: GatewayRequest, result: ExecutionResult): ExecutionResult {
    const held = memory?.bytes ?? 0;
    return held < HARMLESS_BYTES ? result : this.capacity.fitting(result, held);
  }

  /** The parts of a deferred response, which end with an error at one that there is no room for. */
  async *fittingParts(
    request: GatewayRequest,
    parts: DeferredOutcome['parts'],
  ): DeferredOutcome['parts'] {
    let isFirst = true;
    for await (const part of parts) {
      const fitted = this.fitting(request, part as ExecutionResult);
      if (fitted !== part) {
        yield { ...(isFirst && { data: null }), errors: fitted.errors, hasNext: false };
        return;
      }
      isFirst = false;
      yield part;
    }
  }

  leave(request: GatewayRequest): void {
    const index = this.requests.indexOf(request);
    if (index < 0) return;
    request.memory?.close();
    this.requests[index] = this.requests[this.requests.length - 1];
    this.requests.pop();
    this.capacity.operations = this.requests.length;
    if (this.requests.length === 0) this.onDrained?.();
  }

  /** After the delay it lets no operation in, waits for the rest, and cancels any that outlast the timeout. */
  async drain(): Promise<void> {
    const { shutdownDelay, shutdownTimeout } = this.settings.current.http;
    this.draining = true;
    if (shutdownDelay > 0) await new Promise((resolve) => setTimeout(resolve, shutdownDelay));
    this.isClosed = true;
    this.drainDeadline = performance.now() + shutdownTimeout;
    if (this.requests.length === 0) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.onDrained = resolve;
      timer = setTimeout(resolve, shutdownTimeout);
    });
    clearTimeout(timer);
    for (const request of [...this.requests]) request.cancel();
  }
}

/** Twice, as coercing the variables copies them. */
function payloadBytes({ payload, params }: GatewayRequest): number {
  return 2 * heapBytes(payload ?? params);
}
