import { Injectable } from '@nestjs/common';
import { GatewaySettingsHost, RequestError, type GatewayRequest } from '../core/index.js';

const RETRY_SOON = { 'retry-after': '1' };

/** The operations in progress: bounds their number, and lets them finish at shutdown. */
@Injectable()
export class OperationsInFlight {
  draining = false;
  /** When the shutdown stops waiting, by `performance.now()`. */
  drainDeadline = 0;
  /** An array, since a busy Set leaves old hash tables behind that keep finished requests from being collected early. */
  private readonly requests: GatewayRequest[] = [];
  private onDrained: (() => void) | undefined;

  constructor(private readonly settings: GatewaySettingsHost) {}

  /** Throws a `RequestError` if there is no room. */
  enter(request: GatewayRequest): void {
    if (this.draining) {
      const message = 'The gateway is shutting down. The operation did not run; send it again.';
      throw new RequestError(503, 'SHUTTING_DOWN', message, RETRY_SOON);
    }
    const limit = this.settings.current.limits.maxConcurrentRequests;
    if (this.requests.length >= limit) {
      const message = `${limit} operations are in progress (Limits.MaxConcurrentRequests). Try again shortly.`;
      throw new RequestError(429, 'LIMIT_EXCEEDED', message, RETRY_SOON);
    }
    this.requests.push(request);
  }

  leave(request: GatewayRequest): void {
    const index = this.requests.indexOf(request);
    if (index < 0) return;
    this.requests[index] = this.requests[this.requests.length - 1];
    this.requests.pop();
    if (this.requests.length === 0) this.onDrained?.();
  }

  /** Lets no operation in, waits for the rest, and cancels any that outlast the timeout. */
  async drain(): Promise<void> {
    const { shutdownTimeout } = this.settings.current.http;
    this.draining = true;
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
