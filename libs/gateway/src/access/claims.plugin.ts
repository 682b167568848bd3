import { GatewayPlugin, GatewaySettingsHost, type GatewayRequest } from '../core/index.js';
import { ClaimRules } from './claim-rules.js';

/** Gives a request the roles, scopes, context data and subgraph headers of its claims. */
@GatewayPlugin({ order: -200 })
export class ClaimsPlugin implements GatewayPlugin {
  readonly decidesAccess = true;
  private rules: ClaimRules;

  constructor(private readonly settings: GatewaySettingsHost) {
    this.rules = new ClaimRules(settings.current);
    settings.changes$.subscribe((changed) => (this.rules = new ClaimRules(changed)));
  }

  get enabled(): boolean {
    const { current, options } = this.settings;
    return Boolean(current.jwt ?? current.roles) || options.claims !== undefined;
  }

  onRequest(request: GatewayRequest): Promise<void> | void {
    if (!request.claims && this.settings.options.claims) return this.askApp(request);
    this.rules.applyTo(request);
  }

  private async askApp(request: GatewayRequest): Promise<void> {
    const claims: unknown = await this.settings.options.claims?.(request);
    if (typeof claims === 'object' && claims !== null) request.claims = { ...claims };
    this.rules.applyTo(request);
  }
}
