import { describe, expect, it } from '@jest/globals';
import { parseCachePolicy, printCachePolicy, strictestPolicy } from './cache-policy.js';

describe('cache policies', () => {
  it.each(['', 'public', 'no-cache, max-age=60', 'max-age=60, No-Store'])(
    '"%s" allows no storing',
    (header) => expect(parseCachePolicy(header)).toBeUndefined(),
  );

  it.each([
    ['MAX-AGE="60"', 'max-age=90', 'public, max-age=60'],
    ['max-age=60, max-age=5', 'max-age=90', 'public, max-age=5'],
    ['max-age=soon', 'max-age=90', 'public, max-age=0'],
    ['max-age=10, s-maxage=300', 'max-age=60', 'public, max-age=10, s-maxage=60'],
    ['max-age=10, s-maxage=300', 'private, max-age=60', 'private, max-age=10'],
    ['max-age=10, must-revalidate', 'max-age=5', 'public, max-age=5, must-revalidate'],
  ])('the strictest of "%s" and "%s" is "%s"', (one, other, expected) => {
    const policy = strictestPolicy(parseCachePolicy(one)!, parseCachePolicy(other)!);
    expect(printCachePolicy(policy)).toBe(expected);
  });
});
