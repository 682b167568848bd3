import { Rule, Setting, flag, list, map, secret, text, url } from '../reader/index.js';

export class JwtSettings {
  /** URLs of JSON Web Key Sets. */
  @Setting(list(url())) jwks: string[] = [];

  /** Public keys in PEM form, by key id. */
  @Setting(map(secret())) publicKeys: Record<string, string> = {};

  /** The shared secret of HMAC signatures. */
  @Rule<JwtSettings>(({ jwks, publicKeys, secret: shared }) =>
    jwks.length > 0 || Object.keys(publicKeys).length > 0 || shared
      ? undefined
      : 'there is no key to verify tokens with. Give "Jwks", "PublicKeys" or "Secret".',
  )
  @Setting(secret())
  secret?: string;

  /** The `iss` claim that tokens must have. */
  @Setting(text()) issuer?: string;

  /** The `aud` claim that tokens must have. */
  @Setting(text()) audience?: string;

  /** The cookie to read when there is no `Authorization: Bearer` header. */
  @Setting(text()) cookie?: string;

  /** Refuses requests that carry no token. */
  @Setting(flag()) required = false;

  /** The claim that holds the caller's roles. */
  @Setting(text()) roleClaim = 'role';

  /** The claim that holds the caller's scopes. */
  @Setting(text()) scopeClaim = 'scope';

  /** From a header for subgraphs to the claim that fills it. Clients cannot set these headers. */
  @Setting(map(text())) claimHeaders: Record<string, string> = {};
}
