import { expect, it } from '@jest/globals';
import { encodeRequest, withLazyVariables } from './encode-request.js';
import { ExactNumber } from './index.js';

const request = () =>
  withLazyVariables(
    {
      subgraph: 'a',
      operationType: 'query',
      query: '{ a(b: "c") }',
      exactNumbers: true,
      steps: [0],
    },
    [
      ['text', '"}'],
      ['__proto__', new ExactNumber('9007199254740993')],
    ],
  );

it('encodes variables alike whether or not they were looked at', () => {
  const body =
    '{"query":"{ a(b: \\"c\\") }","variables":{"text":"\\"}","__proto__":9007199254740993}}';
  expect(encodeRequest(request())).toBe(body);
  expect(encodeRequest({ ...request() })).toBe(body);
});

it('sends what a plugin has changed', () => {
  const changed = request();
  changed.variables.text = 'other';
  expect(encodeRequest(changed)).toContain('"text":"other"');
});
