import type { PreparedOperation } from '../../../planner/src/index.js';
import { GatewayPlugin, GatewaySettingsHost, type GatewayRequest } from '../core/index.js';

/** Has the `policy` option decide the `@policy` names that an operation meets. */
@GatewayPlugin({ order: -100 })
export class PolicyPlugin implements GatewayPlugin {
  readonly decidesAccess = true;

  constructor(private readonly settings: GatewaySettingsHost) {}

  get enabled(): boolean {
    return this.settings.options.policy !== undefined;
  }

  onOperation(request: GatewayRequest, { policies }: PreparedOperation): Promise<void> | void {
    if (policies.length > 0) return this.decide(request, policies);
  }

  private async decide(request: GatewayRequest, names: readonly string[]): Promise<void> {
    const { options } = this.settings;
    const verdicts = await Promise.all(names.map(async (name) => options.policy?.(name, request)));
    const policies = new Set(names.filter((_name, index) => verdicts[index] === true));
    request.access = { ...request.access, policies };
  }
}
