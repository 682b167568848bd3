import { isJsonObject } from '../core/index.js';

export type Claims = Readonly<Record<string, unknown>>;

/** The claim of exactly that name, as URLs are common names; else the one at that dotted path. */
export function claimOf(claims: Claims | undefined, name: string): unknown {
  if (claims === undefined) return undefined;
  // Tokens that are made for Bramble spell it with a capital.
  if (name === 'role' && !Object.hasOwn(claims, name)) return claimOf(claims, 'Role');
  const path = Object.hasOwn(claims, name) ? [name] : name.split('.');
  let value: unknown = claims;
  for (const key of path) {
    value = isJsonObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  }
  return value ?? undefined;
}

export function scopesIn(claim: unknown): Set<string> {
  const scopes: unknown = typeof claim === 'string' ? claim.split(' ') : claim;
  return new Set(Array.isArray(scopes) ? scopes.filter((scope) => typeof scope === 'string') : []);
}

/** Spaces at either end count, since HTTP would trim them and so make two names one. */
const UNSAFE_IN_HEADER = /[^\x20-\x7e]+|%|^ | $/g;

/** A claim as a header's value: empty if it is absent, and percent-encoded where HTTP needs that. */
export function headerValueOf(claim: unknown): string {
  if (claim === undefined) return '';
  if (Array.isArray(claim)) {
    return claim.map((item) => headerValueOf(item).replaceAll(',', '%2C')).join(',');
  }
  const text = typeof claim === 'string' ? claim : JSON.stringify(claim);
  return text.replace(UNSAFE_IN_HEADER, (unsafe) =>
    Buffer.from(unsafe).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}
