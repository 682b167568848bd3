import { Logger } from '@nestjs/common';
import {
  decodeProtectedHeader,
  errors,
  jwtVerify,
  type JWSHeaderParameters,
  type JWTVerifyOptions,
} from 'jose';
import { LRUCache } from 'lru-cache/raw';
import type { JwtSettings } from '../../../../config/src/index.js';
import { parseExactJson } from '../../../../executor/src/index.js';
import { ExactNumber } from '../../../../planner/src/index.js';
import type { Claims } from '../claims.js';
import { KeyRing } from './key-ring.js';
import { invalidToken, TOKEN_EXPIRED } from './token-errors.js';

export interface VerifiedToken {
  readonly claims: Claims;
  /** In milliseconds since 1970, the clock tolerance included. Infinite without `exp`. */
  readonly expiresAt: number;
}

/** A signature costs more to check than a whole query, so a verified token is cached briefly. */
const REMEMBER_MS = 10_000;
const REMEMBERED_CHARACTERS = 4_000_000;
const MIN_SECRET_BYTES = 32;

/** Verifies tokens under one version of the `Jwt` settings. */
export class TokenVerifier {
  private readonly keys: KeyRing;
  private readonly options: JWTVerifyOptions;
  private readonly verified: LRUCache<string, VerifiedToken>;

  constructor(private readonly settings: JwtSettings) {
    const { issuer, audience, algorithms, clockTolerance, jwksRefreshInterval, secret } = settings;
    this.keys = new KeyRing(settings);
    this.options = {
      issuer,
      audience,
      algorithms,
      clockTolerance: clockTolerance / 1000,
      requiredClaims: settings.requireExpiration ? ['exp'] : [],
    };
    this.verified = new LRUCache({
      ttl: Math.min(REMEMBER_MS, jwksRefreshInterval),
      maxSize: REMEMBERED_CHARACTERS,
      sizeCalculation: (_verified, token) => token.length,
    });
    if (secret !== undefined && Buffer.byteLength(secret) < MIN_SECRET_BYTES) {
      new Logger('Jwt').warn(
        `Jwt.Secret is short enough to be guessed. Use ${MIN_SECRET_BYTES} random bytes or more.`,
      );
    }
  }

  /** Throws a `RequestError`. */
  async verify(token: string): Promise<VerifiedToken> {
    let verified = this.verified.get(token);
    if (!verified) this.verified.set(token, (verified = await this.verifyAnew(token)));
    if (verified.expiresAt <= Date.now()) throw invalidToken(TOKEN_EXPIRED);
    return verified;
  }

  private async verifyAnew(token: string): Promise<VerifiedToken> {
    for await (const key of this.keys.candidatesFor(headerOf(token))) {
      try {
        const { exp = Infinity } = (await jwtVerify(token, key, this.options)).payload;
        return { claims: claimsOf(token), expiresAt: exp * 1000 + this.settings.clockTolerance };
      } catch (error) {
        // Claims are checked once the signature holds. After any other failure, another key may fit.
        if (error instanceof errors.JWTExpired) throw invalidToken(TOKEN_EXPIRED);
        if (error instanceof errors.JWTClaimValidationFailed) {
          if (error.claim === 'exp' && error.reason === 'missing') {
            throw invalidToken('The token has no "exp" claim (Jwt.RequireExpiration).');
          }
          throw invalidToken(`The token's "${error.claim}" claim is not accepted.`);
        }
      }
    }
    throw invalidToken('The token is not signed with a key and an algorithm that are accepted.');
  }
}

function headerOf(token: string): JWSHeaderParameters {
  try {
    return decodeProtectedHeader(token);
  } catch {
    throw invalidToken('The token is not a JSON Web Token.');
  }
}

/** An id too long for a number becomes text: rounded, it would be another user's. */
function claimsOf(token: string): Claims {
  const payload = new TextDecoder().decode(Buffer.from(token.split('.')[1], 'base64url'));
  return frozenCopy(parseExactJson(payload)) as Claims;
}

/** Frozen, since all the requests that bring one token share its claims. */
function frozenCopy(value: unknown): unknown {
  if (value instanceof ExactNumber) {
    return /^-?\d{16,}$/.test(value.text) ? value.text : Number(value.text);
  }
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return Object.freeze(value.map(frozenCopy));
  const entries = Object.entries(value).map(([name, item]) => [name, frozenCopy(item)]);
  return Object.freeze(Object.fromEntries(entries));
}
