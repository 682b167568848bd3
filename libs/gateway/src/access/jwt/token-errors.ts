import { RequestError } from '../../core/index.js';

export const TOKEN_EXPIRED = 'The token has expired.';

export function missingToken(): RequestError {
  const message = 'A token is required. Send it as "Authorization: Bearer <token>".';
  return new RequestError(401, 'UNAUTHENTICATED', message, { 'www-authenticate': 'Bearer' });
}

export function invalidToken(message: string): RequestError {
  const headers = { 'www-authenticate': 'Bearer error="invalid_token"' };
  return new RequestError(401, 'UNAUTHENTICATED', message, headers);
}

/** Not 401, on which a client would throw away a token that may be good. */
export function keysUnavailable(): RequestError {
  const message = 'The keys that verify tokens cannot be fetched. Try again shortly.';
  return new RequestError(503, 'KEYS_UNAVAILABLE', message, { 'retry-after': '2' });
}
