import {
  GatewayPlugin,
  GatewaySettingsHost,
  RequestError,
  type GatewayRequest,
} from '../core/index.js';
import { claimOf } from './claims.js';

/** Settles a request's visibility profile. It runs last, to check one that a plugin has set too. */
@GatewayPlugin({ order: Number.MAX_SAFE_INTEGER })
export class ProfilePlugin implements GatewayPlugin {
  readonly decidesAccess = true;

  constructor(private readonly settings: GatewaySettingsHost) {}

  get enabled(): boolean {
    const { current, options } = this.settings;
    const { claim, profiles, default: fallback } = current.visibility;
    return Boolean(claim ?? fallback) || profiles.length > 0 || options.profile !== undefined;
  }

  onRequest(request: GatewayRequest): Promise<void> | void {
    if (request.profile === undefined && this.settings.options.profile) return this.askApp(request);
    this.settle(request, request.profile);
  }

  private async askApp(request: GatewayRequest): Promise<void> {
    this.settle(request, await this.settings.options.profile?.(request));
  }

  private settle(request: GatewayRequest, chosen: unknown): void {
    const { claim, profiles, default: fallback } = this.settings.current.visibility;
    const profile = chosen || (claim && claimOf(request.claims, claim)) || fallback;
    if (profile === undefined) return;
    const isKnown =
      typeof profile === 'string' &&
      (profile === fallback ||
        profiles.includes(profile) ||
        request.graph?.supergraph.profiles.includes(profile));
    if (!isKnown) {
      const message =
        "The request's visibility profile is not in the schema or Visibility.Profiles.";
      throw new RequestError(403, 'FORBIDDEN', message);
    }
    request.profile = profile;
  }
}
