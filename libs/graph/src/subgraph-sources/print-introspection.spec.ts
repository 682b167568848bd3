import { describe, expect, it } from '@jest/globals';
import { buildSchema, introspectionFromSchema, printSchema } from 'graphql';
import { printIntrospection } from './print-introspection.js';

describe('printIntrospection', () => {
  it('keeps every kind of element', () => {
    const schema = buildSchema(`
      schema { query: Root, mutation: Change }
      "Marks \\"things\\"" directive @mark(as: [String!] = ["a"]) repeatable on OBJECT | FIELD
      """
      Two
      lines
      """
      type Root {
        find("Which" by: By!, max: Int = 5 @deprecated(reason: "Use \\"by\\"")): [[Hit]!]
        old: Uuid @deprecated
      }
      type Change { paint(colour: Colour = RED): Cat }
      interface Node { id: ID! }
      interface Pet implements Node { id: ID! }
      type Cat implements Pet & Node { id: ID! }
      union Hit = Cat | Change
      enum Colour { "Warm" RED, GREY @deprecated(reason: "Dull") }
      input By @oneOf { id: ID, name: String }
      scalar Uuid @specifiedBy(url: "https://example.com/uuid")
    `);
    const sdl = printIntrospection(introspectionFromSchema(schema).__schema);
    expect(printSchema(buildSchema(sdl))).toBe(printSchema(schema));
  });

  it("keeps a custom scalar's default as the service wrote it", () => {
    const schema = buildSchema('scalar Any type Query { find(where: Any, after: Any): Int }');
    const result: any = introspectionFromSchema(schema).__schema;
    const [where, after] = result.types.find(({ name }: any) => name === 'Query').fields[0].args;
    where.defaultValue = '{a: [1]}';
    after.defaultValue = '9007199254740993';
    expect(printIntrospection(result)).toContain(
      'where: Any = {a: [1]}, after: Any = 9007199254740993',
    );
  });
});
