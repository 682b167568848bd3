import { expect, it } from '@jest/globals';
import { federation2, gatewayOf } from '../../../test/support/example-graph.js';

const LANG =
  'directive @lang(code: String) on INLINE_FRAGMENT | FRAGMENT_SPREAD | FRAGMENT_DEFINITION';
const gateway = gatewayOf({
  a: {
    sdl: federation2(`${LANG} type Query { sign: Sign }
      type Sign @key(fields: "id") { id: ID!  words: String  size: Int }`),
    root: { sign: { id: '1', words: 'Stop', size: 2 } },
  },
  b: {
    sdl: federation2(`${LANG} type Sign @key(fields: "id") { id: ID!  meaning: String }`),
    entities: { Sign: () => ({ meaning: 'halt' }) },
  },
});

it('forwards the directives of an inline fragment to each subgraph that has its fields', async () => {
  const query =
    'query ($code: String) { sign { ... on Sign @lang(code: $code) { id words meaning } size } }';
  expect(await gateway.data(query, { variables: { code: 'fr' } })).toEqual({
    sign: { id: '1', words: 'Stop', meaning: 'halt', size: 2 },
  });
  const [first, second] = gateway.calls;
  // The key is asked for again outside, since the directive may change it.
  expect(first.query).toMatch(/\.\.\. on Sign @lang\(code: \$code\) \{ id words \} size \w+: id /);
  expect(second.query).toContain('@lang(code: $code) { meaning }');
  expect(second.variables.code).toBe('fr');
});

it('forwards those of a spread and of a definition', async () => {
  await gateway.data(
    '{ sign { ...Words @lang(code: "fr") } } fragment Words on Sign @lang(code: "de") { words }',
  );
  expect(gateway.calls[0].query).toBe(
    'query { sign { ...F0 @lang(code: "fr") } } fragment F0 on Sign @lang(code: "de") { words }',
  );
});
