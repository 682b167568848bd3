import { Injectable, Logger } from '@nestjs/common';
import { merge } from 'rxjs';
import { GatewaySettingsHost } from '../core/index.js';
import { LiveGraph } from '../schema/index.js';

/** Warns when something that is meant to bound cost does not. Each is said once, until it is mended. */
@Injectable()
export class CostNotices {
  private readonly logger = new Logger('Cost');
  private said: readonly string[] = [];

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly graph: LiveGraph,
  ) {
    merge(graph.events$, settings.changes$).subscribe(() => this.review());
  }

  private review(): void {
    const notices = this.notices();
    for (const notice of notices) if (!this.said.includes(notice)) this.logger.warn(notice);
    this.said = notices;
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
