import { expect, it } from '@jest/globals';
import { ClientAddresses } from './client-address.js';

const addresses = new ClientAddresses({
  trustedProxies: ['10.0.0.0/8', 'fd00::1'],
  ipv6Prefix: 56,
});

it.each([
  ['203.0.113.1', '198.51.100.1', '203.0.113.1'],
  ['::ffff:10.0.0.1', '192.0.2.1, 198.51.100.1, 10.1.1.1', '198.51.100.1'],
  ['fd00::1', '198.51.100.1:5000', '198.51.100.1'],
  ['10.0.0.1', '::FFFF:c633:6401', '198.51.100.1'],
  ['10.0.0.1', '[2001:db8:0:1ff::1]:443', '20010db8000001/56'],
  ['10.0.0.1', '198.51.100.1, unknown', '10.0.0.1'],
  ['10.0.0.1', '[198.51.100.1]', '198.51.100.1'],
  ['10.0.0.1', '::198.51.100.1', '0/56'],
  ['10.0.0.1', undefined, '10.0.0.1'],
  ['fe80::1%eth0', undefined, 'fe800000000000/56'],
  [undefined, '198.51.100.1', 'unknown'],
])('takes %s forwarding %s for %s', (remoteAddress, forwarded, expected) => {
  const headers = { 'x-forwarded-for': forwarded };
  expect(addresses.of({ req: { socket: { remoteAddress } }, headers })).toBe(expected);
});
