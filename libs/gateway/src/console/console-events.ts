import { Injectable } from '@nestjs/common';
import { auditTime, defer, interval, map, merge, type Observable, share } from 'rxjs';
import { Registry } from '../../../registry/src/index.js';
import { AdminServer, type AdminRequest } from '../admin/index.js';
import { GatewaySettingsHost } from '../core/index.js';
import { LiveGraph } from '../schema/index.js';
import { API_PATH } from './api-route.js';

/** Changes that come this close together are announced once. */
const BURST_MS = 150;
/** Proxies close a response that stays silent for long. */
const KEEP_ALIVE_MS = 15_000;

/** Tells open pages that something changed. It carries no data: they ask for what they show. */
@Injectable()
export class ConsoleEvents {
  /** Watches its sources only while a page is open. */
  private readonly messages$: Observable<string>;

  constructor(
    admin: AdminServer,
    graph: LiveGraph,
    registry: Registry,
    settings: GatewaySettingsHost,
  ) {
    const changes$ = merge(
      graph.events$,
      settings.changes$,
      registry.state$,
      defer(() => registry.watch(settings.current.federationName)),
    );
    this.messages$ = merge(
      changes$.pipe(
        auditTime(BURST_MS),
        map(() => 'data: changed\n\n'),
      ),
      interval(KEEP_ALIVE_MS).pipe(map(() => ':\n\n')),
    ).pipe(share());
    admin.route({ method: 'GET', path: `${API_PATH}/events`, handle: (it) => this.stream(it) });
  }

  private stream({ req, res }: AdminRequest): void {
    res.writeHead(200, { 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' });
    if (req.method === 'HEAD') return void res.end();
    res.write(':\n\n');
    const subscription = this.messages$.subscribe((message) => {
      if (!res.writableNeedDrain) res.write(message);
    });
    res.once('close', () => subscription.unsubscribe());
  }
}
