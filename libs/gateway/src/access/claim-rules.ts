import { JwtSettings, type GatewaySettings } from '../../../config/src/index.js';
import type { GatewayRequest } from '../core/index.js';
import { claimOf, headerValueOf, scopesIn } from './claims.js';
import { RoleBook } from './role-book.js';

type ClaimsByName = readonly (readonly [name: string, claim: string])[];

/** What follows from a caller's claims, under one version of the settings. */
export class ClaimRules {
  private readonly jwt: JwtSettings;
  private readonly roles: RoleBook | undefined;
  private readonly contextData: ClaimsByName;
  private readonly headers: ClaimsByName;

  constructor({ jwt = new JwtSettings(), roles, contextData }: GatewaySettings) {
    this.jwt = jwt;
    this.roles = roles && new RoleBook(roles);
    this.contextData = Object.entries(contextData).flatMap(([name, { claim }]) =>
      claim === undefined ? [] : [[name, claim] as const],
    );
    this.headers = Object.entries(jwt.claimHeaders).map(([name, claim]) => [
      name.toLowerCase(),
      claim,
    ]);
  }

  applyTo(request: GatewayRequest): void {
    const { claims } = request;
    if (claims || this.roles) {
      request.access = {
        authenticated: claims !== undefined,
        scopes: scopesIn(claimOf(claims, this.jwt.scopeClaim)),
        permissions: this.roles?.permissionsOf(claimOf(claims, this.jwt.roleClaim)),
      };
    }
    for (const [name, claim] of this.contextData) {
      const value = claimOf(claims, claim);
      if (value !== undefined) request.addContextData({ [name]: value });
    }
    // Set even without the claim: an empty value keeps the client's own header from being forwarded.
    for (const [name, claim] of this.headers) {
      (request.subgraphHeaders ??= {})[name] = headerValueOf(claimOf(claims, claim));
    }
  }
}
