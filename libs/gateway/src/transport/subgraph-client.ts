import { Injectable } from '@nestjs/common';
import { LocalSubgraph } from '../local/index.js';
import type { GatewayRequest } from '../pipeline/index.js';
import { PluginHost } from '../plugins/index.js';
import type { ServedGraph } from '../schema/index.js';
import { GatewaySettingsHost } from '../settings/index.js';
import { FaultLog } from './fault-log.js';
import { passBackRule, type PassBackRule } from './header-rules.js';
import { SubgraphCalls, type CallServices } from './subgraph-calls.js';
import { SubgraphEndpoints } from './subgraph-endpoints.js';

/** Gives each operation its way to the subgraphs. */
@Injectable()
export class SubgraphClient implements CallServices {
  readonly faults = new FaultLog();
  passesBack: PassBackRule | undefined;

  constructor(
    readonly settings: GatewaySettingsHost,
    readonly endpoints: SubgraphEndpoints,
    readonly local: LocalSubgraph,
    readonly plugins: PluginHost,
  ) {
    this.passesBack = passBackRule(settings.current.headers.passBack);
    settings.changes$.subscribe(
      ({ headers }) => (this.passesBack = passBackRule(headers.passBack)),
    );
  }

  open(graph: ServedGraph, request: GatewayRequest): SubgraphCalls {
    return new SubgraphCalls(this, graph, request);
  }
}
