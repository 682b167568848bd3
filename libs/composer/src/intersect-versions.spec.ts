import { expect, it } from '@jest/globals';
import { composeOrThrow } from '../../../test/support/engine.js';
import { printPublicSchema } from '../../supergraph/src/index.js';
import { intersectVersions } from './index.js';

function served(...newestFirst: [sdl: string, extension?: string][]): string {
  const versions = newestFirst.map(([text, extension]) => ({
    name: 'lamps',
    schema: { name: 'lamps.graphql', text },
    extensions: extension ? [{ name: 'extension.graphql', text: extension }] : [],
  }));
  const { schema } = composeOrThrow([intersectVersions(versions)]);
  return printPublicSchema(schema)
    .replace(/^[^]*?(?=type Query)/, '')
    .replace(/\s+/g, ' ')
    .trim();
}

it('keeps the fields, arguments and values that every version has', () => {
  expect(
    served(
      [
        'type Query { lamp(id: ID, lit: Boolean): Tint!  added: New } type New { a: Int } enum Tint { RED BLUE }',
      ],
      ['type Query { lamp(id: ID!): Tint  removed: Int } enum Tint { RED GREEN }'],
    ),
  ).toBe('type Query { lamp(id: ID!): Tint } enum Tint { RED }');
});

it('goes on serving the root fields while their type changes its name', () => {
  const usual = 'type Query { a: Int  again: Query }';
  const renamed = 'schema { query: Root } type Root { a: Int  again: Root }';
  expect(served([renamed], [usual])).toBe('type Query { a: Int again: Query }');
  expect(served([usual], [renamed])).toBe('type Query { a: Int again: Query }');
});

it('goes on serving what both show while a whitelist starts or ends', () => {
  const sdl = 'type Query { a: Int  b: Int  c: Int }';
  const listed =
    'extend schema @_removeRootTypes extend type Query { a: Int @delegate  c: Int @delegate }';
  const open = 'extend schema @_removeField(typeName: "Query", fieldName: "c")';
  expect(served([sdl, listed], [sdl, open])).toBe('type Query { a: Int }');
  expect(served([sdl, open], [sdl, listed])).toBe('type Query { a: Int }');
});

it('shows a whitelisted field only when every version lists it, and hides what any hides', () => {
  const sdl = 'type Query { a: Lamp  b: Int } type Lamp { id: ID  cost: Int }';
  const hide = '@_removeField(typeName: "Lamp", fieldName: "cost")';
  expect(
    served(
      [
        sdl,
        `extend schema @_removeRootTypes ${hide} extend type Query { a: Lamp @delegate  b: Int @delegate }`,
      ],
      [sdl, 'extend schema @_removeRootTypes extend type Query { a: Lamp @delegate }'],
    ),
  ).toBe('type Query { a: Lamp } type Lamp { id: ID }');
});

it.each([
  ['type Query { a(id: ID!): Int }', '"id" of Query.a is required in one version'],
  ['type Query { a: String }', 'Query.a is Int in one version and String in another'],
])('names what no request could satisfy in both versions: %s', (newer, message) => {
  expect(() => served([newer], ['type Query { a: Int }'])).toThrow(message);
});
