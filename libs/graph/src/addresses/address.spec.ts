import { describe, expect, it } from '@jest/globals';
import { defaultUrlOf, isAllowedAddress } from './address.js';

describe('defaultUrlOf', () => {
  it.each([
    ['orders', 'http://orders/graphql'],
    ['orders:3000', 'http://orders:3000/graphql'],
    ['orders:3000/api', 'http://orders:3000/api'],
    ['https://orders.example/', 'https://orders.example/'],
    ['ftp://orders.example/', undefined],
    ['two words', undefined],
  ])('reads %s as %s', (address, url) => {
    expect(defaultUrlOf(address)?.href).toBe(url);
  });
});

describe('isAllowedAddress', () => {
  const patterns = ['Orders', '*.svc.example', 'stock:8080', 'secure:443'];

  it.each([
    ['http://orders:3000/graphql', true],
    ['orders', true],
    ['http://a.b.svc.example/graphql', true],
    ['http://stock:8080/graphql', true],
    ['https://secure/graphql', true],
    ['http://secure/graphql', false],
    ['http://stock:8081/graphql', false],
    ['http://svc.example/graphql', false],
    ['http://notsvc.example/graphql', false],
    ['http://orders.other.example/graphql', false],
    ['http://orders@other.example/graphql', false],
    ['http://other.example/.svc.example', false],
    ['file://orders/graphql', false],
  ])('%s: %s', (address, allowed) => {
    expect(isAllowedAddress(address, patterns)).toBe(allowed);
  });
});
