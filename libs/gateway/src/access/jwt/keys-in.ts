import { errors, type CryptoKey, type JWSHeaderParameters } from 'jose';

export type KeySet = (header: JWSHeaderParameters) => Promise<CryptoKey>;

/** The keys that have the header's key id, if it names one, and a type that suits its algorithm. */
export async function keysIn(set: KeySet, header: JWSHeaderParameters): Promise<CryptoKey[]> {
  try {
    return [await set(header)];
  } catch (error) {
    const keys: CryptoKey[] = [];
    if (error instanceof errors.JWKSMultipleMatchingKeys) {
      for await (const key of error) keys.push(key);
    }
    return keys;
  }
}
