import { describe, expect, it } from '@jest/globals';
import { assertAllowed, type AdminAccess } from './token-rules.js';

const basic = `Basic ${Buffer.from('anyone:s3:cret').toString('base64')}`;

function statusOf(headers: AdminAccess['headers'], more: Partial<AdminAccess> = {}) {
  try {
    assertAllowed({ headers, writes: false, address: '127.0.0.1', token: 's3:cret', ...more });
    return 200;
  } catch (error: any) {
    return error.status;
  }
}

describe('the token rules', () => {
  it.each(['localhost', 'LocalHost:4001', '127.0.0.1:4001', '127.8.9.1', '[::1]:4001'])(
    'let %s read on loopback, but not write, and not read on another address',
    (host) => {
      expect(statusOf({ host })).toBe(200);
      expect(statusOf({ host }, { address: '::1', token: undefined })).toBe(200);
      expect(statusOf({ host }, { writes: true })).toBe(401);
      expect(statusOf({ host }, { address: '0.0.0.0' })).toBe(401);
      expect(statusOf({ host }, { address: '::' })).toBe(401);
    },
  );

  it.each([
    undefined,
    '',
    'site.example',
    'localhost.site.example',
    '127.0.0.1.site.example',
    '127.site.example',
    'localhost:1@site.example',
    '0.0.0.0',
  ])('do not take the Host %j for loopback', (host) => {
    expect(statusOf({ host })).toBe(401);
    expect(statusOf({ host }, { token: undefined })).toBe(403);
    expect(statusOf({ host, authorization: 'Bearer s3:cret' })).toBe(200);
  });

  it("want the token from another site's page", () => {
    const host = 'localhost:4001';
    expect(statusOf({ host, origin: 'http://localhost:4001' })).toBe(200);
    expect(statusOf({ host, origin: 'https://site.example' })).toBe(401);
  });

  it.each([
    ['Bearer s3:cret', 200],
    ['bearer s3:cret', 200],
    ['Bearer s3:cre', 401],
    ['Bearer s3:crett', 401],
    ['Bearer ', 401],
    ['s3:cret', 401],
    [basic, 401],
  ])('respond to a write with %j by %i', (authorization, status) => {
    expect(statusOf({ host: 'localhost', authorization }, { writes: true })).toBe(status);
  });

  it("take a browser's Basic password for reads", () => {
    expect(statusOf({ host: 'site.example', authorization: basic })).toBe(200);
  });

  it.each([undefined, ''])('refuse every write when the token is %j', (token) => {
    for (const authorization of [undefined, 'Bearer ', 'Bearer undefined']) {
      expect(statusOf({ host: 'localhost', authorization }, { writes: true, token })).toBe(403);
    }
  });
});
