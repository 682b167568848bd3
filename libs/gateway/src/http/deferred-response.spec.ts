import { describe, expect, it } from '@jest/globals';
import { acceptsDeferred } from './deferred-response.js';

describe('acceptsDeferred', () => {
  it.each([
    ['multipart/mixed;deferSpec=20220824,application/json', true],
    ['application/json, Multipart/Mixed; boundary="-"; deferSpec="20220824"', true],
    ['application/json, multipart/mixed', true],
    ['multipart/mixed;incrementalSpec=v0.2, application/json', false],
    ['multipart/mixed;subscriptionSpec=1.0', false],
    ['multipart/mixed;q=0', false],
    ['*/*', false],
    [undefined, false],
  ])('%s: %s', (accept, expected) => expect(acceptsDeferred(accept)).toBe(expected));
});
