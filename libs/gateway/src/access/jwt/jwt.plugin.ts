import { isDeepStrictEqual } from 'node:util';
import type { JwtSettings } from '../../../../config/src/index.js';
import type { GatewayRequest } from '../../pipeline/index.js';
import { GatewayPlugin } from '../../plugins/index.js';
import { GatewaySettingsHost } from '../../settings/index.js';
import { findToken } from './find-token.js';
import { missingToken, TOKEN_EXPIRED } from './token-refusals.js';
import type { TokenVerifier } from './token-verifier.js';

/** Node fires a timer at once if its delay is longer than this. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Turns a request's token into its claims, and ends a subscription when that token expires. */
@GatewayPlugin({ order: -300 })
export class JwtPlugin implements GatewayPlugin {
  private jwt: JwtSettings | undefined;
  private verifier: Promise<TokenVerifier> | undefined;
  private readonly expiries = new WeakMap<GatewayRequest, number>();
  private readonly timers = new WeakMap<GatewayRequest, NodeJS.Timeout>();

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
    if (expiresAt < Infinity) this.expiries.set(request, expiresAt);
  }

  onPlan(request: GatewayRequest): void {
    if (request.operation?.type !== 'subscription') return;
    const expiresAt = this.expiries.get(request);
    if (expiresAt !== undefined) this.endAt(expiresAt, request);
  }

  /** Keeps a browser from showing one user's cached answer to the next who signs in. */
  onResponse(request: GatewayRequest): void {
    if (!request.origin.readOnly || request.operation?.type === 'subscription') return;
    const headers = (request.responseHeaders ??= {});
    const sources = this.jwt?.cookie ? 'Authorization, Cookie' : 'Authorization';
    headers.vary = [headers.vary ?? [], sources].flat();
  }

  onComplete(request: GatewayRequest): void {
    clearTimeout(this.timers.get(request));
  }

  /** An edit to other settings keeps the keys that have been fetched. */
  private adopt(jwt: JwtSettings | undefined): void {
    if (isDeepStrictEqual(jwt, this.jwt)) return;
    this.jwt = jwt;
    this.verifier =
      jwt && import('./token-verifier.js').then(({ TokenVerifier }) => new TokenVerifier(jwt));
  }

  private endAt(expiresAt: number, request: GatewayRequest): void {
    const end = (): void => {
      if (Date.now() < expiresAt) this.endAt(expiresAt, request);
      else request.cancel({ message: TOKEN_EXPIRED, extensions: { code: 'UNAUTHENTICATED' } });
    };
    const delay = Math.min(Math.max(expiresAt - Date.now(), 1), LONGEST_TIMER_MS);
    this.timers.set(request, setTimeout(end, delay).unref());
  }
}
