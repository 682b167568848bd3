import { isDeepStrictEqual } from 'node:util';
import type { JwtSettings } from '../../../../config/src/index.js';
import { GatewayPlugin, GatewaySettingsHost, type GatewayRequest } from '../../core/index.js';
import { findToken } from './find-token.js';
import { missingToken } from './token-errors.js';
import type { TokenVerifier } from './token-verifier.js';

/** Turns a request's token into its claims. */
@GatewayPlugin({ order: -300 })
export class JwtPlugin implements GatewayPlugin {
  readonly decidesAccess = true;
  private jwt: JwtSettings | undefined;
  private verifier: Promise<TokenVerifier> | undefined;

  constructor(private readonly settings: GatewaySettingsHost) {
    this.adopt(settings.current.jwt);
    settings.changes$.subscribe(({ jwt }) => this.adopt(jwt));
  }

  get enabled(): boolean {
    return this.settings.current.jwt !== undefined;
  }

  async onRequest(request: GatewayRequest): Promise<void> {
    const { jwt, verifier } = this;
    if (!jwt || !verifier) return;
    const token = findToken(request.headers, jwt.cookie);
    if (token === undefined) {
      if (jwt.required) throw missingToken();
      return;
    }
    const { claims, expiresAt } = await (await verifier).verify(token);
    request.claims = claims;
    request.tokenExpiresAt = expiresAt;
  }

  /** Keeps a browser from showing one user's cached response to the next who signs in. */
  onResponse(request: GatewayRequest): void {
    if (!request.origin.readOnly || request.operation?.type === 'subscription') return;
    const headers = (request.responseHeaders ??= {});
    const sources = this.jwt?.cookie ? 'Authorization, Cookie' : 'Authorization';
    headers.vary = [headers.vary ?? [], sources].flat();
  }

  /** An edit to other settings keeps the keys that have been fetched. */
  private adopt(jwt: JwtSettings | undefined): void {
    if (isDeepStrictEqual(jwt, this.jwt)) return;
    this.jwt = jwt;
    this.verifier =
      jwt && import('./token-verifier.js').then(({ TokenVerifier }) => new TokenVerifier(jwt));
  }
}
