import { Injectable } from '@nestjs/common';
import {
  GatewaySettingsHost,
  Observers,
  PluginHost,
  type GatewayRequest,
  type ServedGraph,
} from '../core/index.js';
import { ResultCache } from './cache/result-cache.js';
import { Deduplicator } from './deduplication/deduplicator.js';
import { FailureLog } from './failure-log.js';
import { passBackRule, type PassBackRule } from './http/header-rules.js';
import { LocalSubgraph } from './local/local-subgraph.js';
import { SubgraphCalls, type CallServices } from './subgraph-calls.js';
import { SubgraphEndpoints } from './subgraph-endpoints.js';

/** Creates the `SubgraphCalls` of each operation. */
@Injectable()
export class SubgraphClient implements CallServices {
  readonly failures: FailureLog;
  readonly deduplicator = new Deduplicator();
  passesBack: PassBackRule | undefined;

  constructor(
    readonly settings: GatewaySettingsHost,
    readonly endpoints: SubgraphEndpoints,
    readonly local: LocalSubgraph,
    readonly plugins: PluginHost,
    readonly cache: ResultCache,
    readonly observers: Observers,
  ) {
    this.failures = new FailureLog(endpoints);
    // The cache must not store what a call that it joins has read before an invalidation.
    cache.invalidated$.subscribe(() => this.deduplicator.noteWrite());
    this.passesBack = passBackRule(settings.current.headers.passBack);
    settings.changes$.subscribe(
      ({ headers }) => (this.passesBack = passBackRule(headers.passBack)),
    );
  }

  open(graph: ServedGraph, request: GatewayRequest): SubgraphCalls {
    return new SubgraphCalls(this, graph, request);
  }
}
