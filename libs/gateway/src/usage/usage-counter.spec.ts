import { describe, expect, it } from '@jest/globals';
import { buildSchema, getOperationAST, parse } from 'graphql';
import { UsageCounter } from './usage-counter.js';
import { usedCoordinates } from './used-coordinates.js';

const schema = buildSchema(`
  scalar Json
  enum Size { S M }
  input Filter { size: Size  name: String  and: [Filter!] }
  interface Pet { name: String }
  type Cat implements Pet { name: String  lives: Int }
  type Query { pets(filter: Filter, extra: Json, max: Int): [Pet]  other: Int }
`);

function operation(text: string, name?: string) {
  const document = parse(text);
  return { schema, document, definition: getOperationAST(document, name)! };
}

describe('usedCoordinates', () => {
  it('names the fields, arguments, input fields and enum values of one operation', () => {
    const text = `
      query A { x: pets(filter: { and: [{ size: S }] }) { __typename ...F ...F } }
      query B { other }
      fragment F on Pet { name ... on Cat { ... { lives } } }`;
    expect(usedCoordinates(operation(text, 'A'))).toEqual([
      ...['Cat', 'Cat.lives', 'Filter', 'Filter.and', 'Filter.size', 'Int', 'Pet', 'Pet.name'],
      ...['Query', 'Query.pets', 'Query.pets(filter:)', 'Size', 'Size.S', 'String'],
    ]);
  });

  it('takes a variable to use all that its type allows', () => {
    const text = 'query($f: Filter) { pets(filter: $f) { name } }';
    expect(usedCoordinates(operation(text))).toEqual(
      expect.arrayContaining(['Filter.and', 'Filter.name', 'Filter.size', 'Size.S', 'Size.M']),
    );
  });

  it('keeps no literal or alias', () => {
    const text = `{ secret: pets(max: 4711, filter: { name: "secret" }, extra: { secret: secret }) { name } }`;
    expect(usedCoordinates(operation(text)).join()).not.toMatch(/secret|4711/);
  });
});

describe('UsageCounter', () => {
  it('adds up documents that differ only in literals, by client and version', () => {
    const counter = new UsageCounter();
    const [one, two] = [1, 2].map((max) => operation(`query Pets { pets(max: ${max}) { name } }`));
    for (const prepared of [one, one, two]) counter.count(prepared, 'web', '1');
    counter.count(one, 'web', '2\u001b');
    expect(counter.take()).toMatchObject([
      { operation: { name: 'Pets' }, client: 'web', clientVersion: '1', count: 3 },
      { operation: { name: 'Pets' }, client: 'web', clientVersion: '2?', count: 1 },
    ]);
    expect(counter.take()).toEqual([]);
  });

  it('stays bounded under endless clients, and still counts every field', () => {
    const counter = new UsageCounter();
    const common = operation('{ other }');
    for (let n = 0; n < 5000; n++) counter.count(common, `client ${n}`, '');
    counter.count(operation('{ pets { name } }'), 'rare', '');
    const rows = counter.take();
    const total = (coordinate: string) =>
      rows.reduce(
        (sum, row) => sum + (row.operation.coordinates.includes(coordinate) ? row.count : 0),
        0,
      );
    expect(rows.length).toBeLessThan(1010);
    expect([total('Query.other'), total('Pet.name')]).toEqual([5000, 1]);
  });
});
