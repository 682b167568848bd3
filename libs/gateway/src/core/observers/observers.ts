import { Injectable } from '@nestjs/common';
import { OperationLog } from '../operation-log.js';
import type { GatewayRequest } from '../request/gateway-request.js';
import { GatewaySettingsHost } from '../settings/gateway-settings.host.js';
import type { GatewayObserver } from './gateway-observer.js';
import { ObservedCall } from './observed-call.js';
import { ObservedOperation } from './observed-operation.js';

/** Joins the observers. While none is enabled, nothing is observed and no clock is read. */
@Injectable()
export class Observers {
  private readonly all: GatewayObserver[] = [];
  private joined: Required<GatewayObserver> | undefined;

  constructor(
    settings: GatewaySettingsHost,
    private readonly log: OperationLog,
  ) {
    settings.changes$.subscribe(() => this.join());
  }

  add(observer: GatewayObserver): void {
    this.all.push(observer);
    this.join();
  }

  beginOperation(request: GatewayRequest): ObservedOperation | undefined {
    return this.joined && new ObservedOperation(this.joined, request);
  }

  beginCall(subgraph: string, request: GatewayRequest): ObservedCall | undefined {
    return this.joined && new ObservedCall(this.joined, subgraph, request);
  }

  private join(): void {
    const enabled = this.all.filter((observer) => observer.enabled);
    if (enabled.length === 0) return void (this.joined = undefined);
    this.joined = {
      enabled: true,
      onSubscription: this.each(enabled.map((it) => it.onSubscription?.bind(it))),
      onErrors: this.each(enabled.map((it) => it.onErrors?.bind(it))),
      onOperationEnd: this.each(enabled.map((it) => it.onOperationEnd?.bind(it))),
      onCallEnd: this.each(enabled.map((it) => it.onCallEnd?.bind(it))),
    };
  }

  /** An observer's failure must not be the request's. */
  private each<Event>(listeners: (((event: Event) => void) | undefined)[]): (event: Event) => void {
    const present = listeners.filter((listener) => listener !== undefined);
    return (event) => {
      for (const listener of present) {
        try {
          listener(event);
        } catch (error) {
          this.log.failure('Recording traffic', error);
        }
      }
    };
  }
}
