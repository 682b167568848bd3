import { describe, expect, it } from '@jest/globals';
import { definitionsOf, federation2, refusalOf } from '../../../../test/support/example-graph.js';
import { composeWithGuild } from '../../../../test/support/guild.js';
import { INVALID_GRAPHS } from '../../../../test/support/invalid-graphs.js';

describe('both the Guild’s composer and ours refuse', () => {
  it.each(Object.entries(INVALID_GRAPHS))('%s', (_, subgraphs) => {
    const examples = Object.fromEntries(
      subgraphs.map((sdl, index) => ['abc'[index], federation2(sdl)]),
    );
    expect(composeWithGuild(definitionsOf(examples)).errors).toBeDefined();
    refusalOf(examples);
  });
});

describe('a refusal', () => {
  it('lists every problem at once, each with its subgraph and coordinate', () => {
    const errors = refusalOf({
      a: federation2('type Query @shareable { x: Int  y(n: Int!): Int  z: Int }'),
      b: federation2('type Query { x: String @shareable  y: Int @shareable  z: Int }'),
    });
    const fields = errors.map(({ coordinate }) => /^Query\.\w/.exec(coordinate ?? '')?.[0]);
    expect(new Set(fields)).toEqual(new Set(['Query.x', 'Query.y', 'Query.z']));
    for (const { subgraph } of errors) expect(['a', 'b']).toContain(subgraph);
  });

  it('points at the line of a syntax error', () => {
    expect(
      refusalOf({ a: 'type Query { a: Int }', b: 'type Query {\n  b: Int\n  c\n}' }),
    ).toMatchObject([{ subgraph: 'b', location: { source: 'b.graphql', line: 4, column: 1 } }]);
  });
});
