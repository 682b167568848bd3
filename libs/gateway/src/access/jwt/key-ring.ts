import { createPublicKey } from 'node:crypto';
import { createLocalJWKSet, type CryptoKey, type JWSHeaderParameters } from 'jose';
import type { JwtSettings } from '../../../../config/src/index.js';
import { keysIn, type KeySet } from './keys-in.js';
import { RemoteKeySet } from './remote-key-set.js';
import { keysUnavailable } from './token-errors.js';

const HMAC = /^HS(256|384|512)$/;
const ASYMMETRIC = /^([REP]S(256|384|512)|EdDSA|Ed25519)$/;

/** All the keys of the settings. None is ever given out for another type's algorithm. */
export class KeyRing {
  private readonly secrets: Uint8Array[];
  private readonly publicKeys: KeySet;
  private readonly remotes: readonly RemoteKeySet[];

  constructor({ secret, publicKeys, jwks, jwksRefreshInterval }: JwtSettings) {
    this.secrets = secret === undefined ? [] : [new TextEncoder().encode(secret)];
    const keys = Object.entries(publicKeys).map(([kid, pem]) => ({
      ...createPublicKey(pem).export({ format: 'jwk' }),
      kid,
    }));
    this.publicKeys = createLocalJWKSet({ keys });
    this.remotes = jwks.map((url) => new RemoteKeySet(url, jwksRefreshInterval));
  }

  /**
   * The keys that may have signed a token: those in hand, then any that a new fetch brings. Throws
   * a `RequestError` if there is none and a key set cannot be fetched.
   */
  async *candidatesFor(header: JWSHeaderParameters): AsyncGenerator<CryptoKey | Uint8Array> {
    const { alg = '' } = header;
    if (HMAC.test(alg)) yield* this.secrets;
    if (!ASYMMETRIC.test(alg)) return;

    const known = [...(await keysIn(this.publicKeys, header)), ...(await this.remoteKeys(header))];
    yield* known;
    await Promise.all(this.remotes.map((remote) => remote.lookForNewKeys()));
    const fetched = await this.remoteKeys(header);
    yield* fetched.filter((key) => !known.includes(key));
    const isUnknown = known.length + fetched.length === 0;
    if (isUnknown && this.remotes.some((remote) => remote.isFailing)) throw keysUnavailable();
  }

  private async remoteKeys(header: JWSHeaderParameters): Promise<CryptoKey[]> {
    return (await Promise.all(this.remotes.map((remote) => remote.keysFor(header)))).flat();
  }
}
