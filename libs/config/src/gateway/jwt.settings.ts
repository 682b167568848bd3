import { createPublicKey } from 'node:crypto';
import {
  Rule,
  Setting,
  duration,
  flag,
  headerName,
  list,
  map,
  oneOf,
  oneOrMore,
  secret,
  text,
  url,
  type LeafShape,
} from '../reader/index.js';

const ALGORITHMS = [
  ...['RS', 'PS', 'ES', 'HS'].flatMap((family) => [256, 384, 512].map((bits) => family + bits)),
  'EdDSA',
  'Ed25519',
];
const MIN_RSA_BITS = 2048;

export class JwtSettings {
  /** URLs of JSON Web Key Sets. */
  @Setting(list(url())) jwks: string[] = [];

  /** How long a key set is used before it is fetched again. A token with an unknown key id has it fetched sooner. */
  @Setting(duration()) jwksRefreshInterval = 600_000;

  /** Public keys or certificates in PEM form, by key id. */
  @Setting(map(publicKey())) publicKeys: Record<string, string> = {};

  /** The shared secret of HMAC signatures. */
  @Rule<JwtSettings>(({ jwks, publicKeys, secret: shared }) =>
    jwks.length > 0 || Object.keys(publicKeys).length > 0 || shared
      ? undefined
      : 'there is no key to verify tokens with. Give "Jwks", "PublicKeys" or "Secret".',
  )
  @Setting(secret())
  secret?: string;

  /** The algorithms to accept. By default, all that suit the type of the key. */
  @Setting(list(oneOf(...ALGORITHMS))) algorithms?: string[];

  /** The `iss` claim that tokens must have, or a list of those that are accepted. */
  @Rule<JwtSettings>(({ issuer }) => refuseEmptyList(issuer))
  @Setting(oneOrMore(text()))
  issuer?: string | string[];

  /** The `aud` claim that tokens must have, or a list of which they need one. */
  @Rule<JwtSettings>(({ audience }) => refuseEmptyList(audience))
  @Setting(oneOrMore(text()))
  audience?: string | string[];

  /** How far the issuer's clock may differ from the gateway's. */
  @Setting(duration(0)) clockTolerance = 0;

  /** The cookie to read when there is no `Authorization: Bearer` header. */
  @Setting(text()) cookie?: string;

  /** Refuses requests that carry no token. */
  @Setting(flag()) required = false;

  /** Refuses tokens that have no `exp` claim, and so would be valid for ever. */
  @Setting(flag()) requireExpiration = false;

  /** The claim that holds the caller's role, or a list of roles. A token with no `role` may have `Role`, as for Bramble. */
  @Setting(text()) roleClaim = 'role';

  /** The claim that holds the caller's scopes, as a list or separated by spaces. */
  @Setting(text()) scopeClaim = 'scope';

  /** From a header for subgraphs to the claim that fills it. Clients cannot set these headers. */
  @Rule<JwtSettings>(({ claimHeaders }) => {
    const wrong = Object.keys(claimHeaders).find((name) => !headerName().accepts(name));
    return wrong === undefined
      ? undefined
      : `${JSON.stringify(wrong)} is not a header name. Write { "x-user-id": "sub" }.`;
  })
  @Setting(map(text()))
  claimHeaders: Record<string, string> = {};
}

function refuseEmptyList(accepted: string | string[] | undefined): string | undefined {
  return accepted?.length === 0
    ? 'an empty list would refuse every token. Give a value, or remove the key.'
    : undefined;
}

function publicKey(): LeafShape {
  return {
    // Masked, as someone may paste the private key.
    ...secret(),
    expected: `a PEM public key: RSA of ${MIN_RSA_BITS} bits or more, EC or Ed25519`,
    accepts: isUsableKey,
    // An environment variable often has its line breaks written out.
    fromText: (pem) => pem.replaceAll('\\n', '\n'),
  };
}

function isUsableKey(pem: unknown): boolean {
  if (typeof pem !== 'string') return false;
  try {
    const { asymmetricKeyType: type, asymmetricKeyDetails: details } = createPublicKey(pem);
    if (type === 'rsa') return (details?.modulusLength ?? 0) >= MIN_RSA_BITS;
    if (type === 'ec') return /^(prime256v1|secp384r1|secp521r1)$/.test(details?.namedCurve ?? '');
    return type === 'ed25519';
  } catch {
    return false;
  }
}
