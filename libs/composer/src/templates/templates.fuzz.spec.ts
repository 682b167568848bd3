import { runInNewContext } from 'node:vm';
import { describe, expect, it } from '@jest/globals';
import { compose } from '../index.js';
import {
  definitionsOf,
  type Example,
  ExampleGateway,
  federation2,
} from '../../../../test/support/example-graph.js';
import { Random } from '../../../../test/support/random.js';

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 150);
const HANG_MILLISECONDS = 20_000;

const TOKENS =
  `{ } ( ) [ ] : , . ... $ $. | < > @ ! = # " ' """ \\ \\u12 - 1.5 1e999 null true on id size tags
  maker code Item Maker __typename __proto__ constructor $fields: $arguments: $contextData: é 😀`
    .split(/\s+/)
    .concat(' ', '\n', '\0', '\ud800');

const item = {
  id: '1',
  size: 2,
  tags: ['a'],
  maker: { code: 'm' },
  makers: [{ code: 'm' }],
  extra: 'x',
};
const TYPES = 'type Maker @shareable { code: ID }  input In { code: ID  size: Int  more: In }';
const owner = {
  sdl: federation2(`type Query { item: Item }  ${TYPES}
    type Item @key(fields: "id") { id: ID!  size(unit: Int): Int @shareable  tags: [String]  maker: Maker @shareable  makers: [Maker] }`),
  root: { item },
  entities: { Item: () => item },
};
const KEYED = `type Item { id: ID!  maker: Maker  extra: String }  ${TYPES}`;

/** Each little language: valid texts to mutate, and the subgraph that holds one as a string literal. */
const LANGUAGES: Record<string, { samples: string[]; subgraph(text: string): Example }> = {
  'delegate paths': {
    samples: [
      'find(id: $fields:id).name',
      'find(in: {code: $contextData:user, more: {size: $arguments:n}}, tags: ["é.b"]) name',
    ],
    subgraph: (text) => ({
      sdl: 'type Query { find(id: ID, in: Ref, tags: [String]): Found }  type Found { name: String }  input Ref { code: ID  size: Int  more: Ref }',
      extend: `extend type Item { extra(n: Int): String @delegate(path: ${text}) }`,
    }),
  },
  '@stitch keys': {
    samples: ['id', '{ id maker { code __typename } }'],
    subgraph: (text) => ({
      sdl: `type Query { find(id: ID): Item @stitch(key: ${text}, arguments: "id: $.id") }  ${KEYED}`,
    }),
  },
  '@stitch arguments': {
    samples: [
      'id: $.id',
      "(in: { code: $.maker.code, more: { size: 1 } }, id: $.__typename, tags: ['a'])",
    ],
    subgraph: (text) => ({
      sdl: `type Query { find(id: ID, in: In, tags: [String]): Item @stitch(key: "id maker { code }", arguments: ${text}) }  ${KEYED}`,
    }),
  },
  '@key field sets': {
    samples: ['id', 'id maker { code }'],
    subgraph: (text) => ({
      sdl: federation2(
        `type Item @key(fields: ${text}) { id: ID! @shareable  maker: Maker @shareable  extra: String }  ${TYPES}`,
      ),
      entities: { Item: () => item },
    }),
  },
  '@requires field sets': {
    samples: [
      'size(unit: 1) maker { code }',
      'size ... on Item { maker { ... on Maker { code } } }',
    ],
    subgraph: (text) => ({
      sdl: federation2(`type Item @key(fields: "id") {
        id: ID!  size(unit: Int): Int @external  maker: Maker @external  extra: String @requires(fields: ${text}) }  ${TYPES}`),
      entities: { Item: () => item },
    }),
  },
  '@is maps': {
    samples: ['{ code: id }', '{ code: maker.code } | { code: id }'],
    subgraph: (text) => ({
      sdl: `type Query { find(in: In @is(field: ${text})): Item @lookup }  ${KEYED.replace('Item', 'Item @shareable')}`,
    }),
  },
  '@require maps': {
    samples: ['makers[{ code }]', 'makers[{ more: { code: code } }]'],
    subgraph: (text) => ({
      sdl: `type Query { find(id: ID!): Item @lookup }  type Item { id: ID!  extra(in: [In] @require(field: ${text})): String }  ${TYPES}`,
    }),
  },
};

function mutate(random: Random, sample: string): string {
  const pieces: string[] = sample.match(/\w+|\W/g)!;
  for (let edits = random.int(1, 3); edits > 0; edits--) {
    const at = random.int(0, pieces.length);
    const opening = random.pick([
      '{',
      '[',
      '(',
      '{ more: ',
      'maker { ',
      'maker.',
      'makers[',
      'id | ',
    ]);
    const inserted = random.chance(0.04)
      ? opening.repeat(5000)
      : random.pick([...TOKENS, ...pieces, '', '']);
    pieces.splice(at, random.int(0, 2), inserted);
  }
  return pieces.join('');
}

/** Composes the text. If it is accepted, the field that uses it must be answered through valid calls. */
async function isAccepted(subgraph: Example): Promise<boolean> {
  const examples = { owner, fuzzed: { root: { find: item }, ...subgraph } };
  // Unlike a test's timeout, this one interrupts an endless loop.
  const { supergraph, diagnostics }: ReturnType<typeof compose> = runInNewContext(
    'run()',
    { run: () => compose(definitionsOf(examples)) },
    { timeout: HANG_MILLISECONDS },
  );
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  expect(errors.length > 0).toBe(supergraph === undefined);
  for (const { code, message } of errors) {
    expect(`${code} ${message}`).not.toMatch(
      /INTERNAL|call stack|Cannot read prop|is not a function|is not iterable/,
    );
  }
  if (!supergraph) return false;

  const gateway = new ExampleGateway(supergraph, examples);
  await gateway.execute({ query: '{ item { extra } }', contextData: { user: 'u' } });
  // A value of the wrong type may be refused at run time; a document may not.
  expect(gateway.faults.filter((fault) => !fault.includes('got invalid value'))).toEqual([]);
  return true;
}

describe.each(Object.entries(LANGUAGES))('%s', (name, { samples, subgraph }) => {
  it.each(samples)('include %s', async (sample) => {
    expect(await isAccepted(subgraph(JSON.stringify(sample)))).toBe(true);
  });

  it('give a result or a diagnostic for any text', async () => {
    const random = new Random(name);
    for (let round = 0; round < ROUNDS; round++) {
      const literal = JSON.stringify(mutate(random, random.pick(samples)));
      await isAccepted(subgraph(literal)).catch((error) => {
        throw new Error(`Round ${round}, with ${literal.slice(0, 200)}: ${error.message}`, {
          cause: error,
        });
      });
    }
  });
});
