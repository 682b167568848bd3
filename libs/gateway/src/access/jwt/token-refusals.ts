import { Refusal } from '../../pipeline/refusal.js';

export const TOKEN_EXPIRED = 'The token has expired.';

export function missingToken(): Refusal {
  const message = 'A token is required. Send it as "Authorization: Bearer <token>".';
  return new Refusal(401, 'UNAUTHENTICATED', message, { 'www-authenticate': 'Bearer' });
}

export function invalidToken(message: string): Refusal {
  const headers = { 'www-authenticate': 'Bearer error="invalid_token"' };
  return new Refusal(401, 'UNAUTHENTICATED', message, headers);
}

/** Not 401, on which a client would throw away a token that may be good. */
export function keysUnavailable(): Refusal {
  const message = 'The keys that verify tokens cannot be fetched. Try again shortly.';
  return new Refusal(503, 'KEYS_UNAVAILABLE', message, { 'retry-after': '2' });
}
