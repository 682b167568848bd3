import { Injectable } from '@nestjs/common';
import { GatewaySettingsHost } from '../core/index.js';
import { keepWarning, LiveGraph } from '../schema/index.js';

/** Warns when something that is meant to bound cost does not. */
@Injectable()
export class CostNotices {
  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly graph: LiveGraph,
  ) {
    keepWarning('Cost', settings, graph, () => this.notices());
  }

  private notices(): string[] {
    const { current, options } = this.settings;
    const { max, budget, mode } = current.cost;
    const hasLimit = max !== undefined || budget !== undefined;
    const notices: string[] = [];
    if (!hasLimit && this.graph.current?.supergraph.usesCost) {
      notices.push(
        'The schema uses @cost or @listSize, but no limit is set, so they bound nothing. Set Cost.Max or Cost.Budget.',
      );
    }
    if (hasLimit && mode === 'measure') {
      notices.push(
        'Cost.Mode is "measure", so no operation is refused for its cost. Remove it to enforce the limits.',
      );
    }
    if (budget?.claim !== undefined && !current.jwt && !options.claims) {
      notices.push(
        'Cost.Budget.Claim is set, but no caller has claims unless a plugin gives them. Set Jwt, or the "claims" option.',
      );
    }
    return notices;
  }
}
