import { expect, it } from '@jest/globals';
import { buildSchema, OverlappingFieldsCanBeMergedRule, parse, validate } from 'graphql';
import { Random } from '../../../../test/support/random.js';
import { DEFAULT_OPERATION_LIMITS, Effort } from '../limits.js';
import { parseDocument } from './parse-document.js';
import { validateDocument } from './validate-document.js';

const schema = buildSchema(`
  type Query { pet: Pet }
  interface Pet { name: String  size(of: Part): Int  friend: Pet }
  input Part { a: Int  b: Int }
  type Cat implements Pet { name: String  size(of: Part): Int  friend: Pet  purr: String  lives: Int!  litter: [Pet] }
  type Dog implements Pet { name: String  size(of: Part): Int  friend: Pet  bark: String  owner: Pet }
`);

const COMMON = ['name', 'size', 'size(of: {a: 1, b: 2})', 'size(of: {b: 2, a: 1})', 'friend'];
const FIELDS: Record<string, string[]> = {
  Pet: COMMON,
  Cat: [...COMMON, 'purr', 'lives', 'litter'],
  Dog: [...COMMON, 'bark', 'owner'],
};

function selections(random: Random, type: string, depth: number): string {
  const one = (): string => {
    if (random.chance(0.45)) {
      const condition = random.pick(type === 'Pet' ? ['Cat', 'Dog'] : [type, 'Pet']);
      if (depth > 0) return `... on ${condition} ${selections(random, condition, depth - 1)}`;
    }
    const field = random.pick(FIELDS[type]);
    const isObject = /friend|litter|owner/.test(field);
    const below = depth > 0 ? selections(random, 'Pet', depth - 1) : '{ name }';
    return isObject ? `o: ${field} ${below}` : `${random.pick(['x', 'y', 'z'])}: ${field}`;
  };
  return `{ ${one()} ${random.chance(0.6) ? one() : ''} }`;
}

it('accepts and refuses the same random documents as the rule of graphql-js', () => {
  const random = new Random(1);
  const verdicts = { true: 0, false: 0 };
  for (let round = 0; round < 1500; round++) {
    const query = `{ pet ${selections(random, 'Pet', 3)} }`;
    const merges = validate(schema, parse(query), [OverlappingFieldsCanBeMergedRule]).length === 0;
    let refusal = '';
    try {
      const parsed = parseDocument(query, DEFAULT_OPERATION_LIMITS);
      validateDocument(schema, parsed, true, new Effort(DEFAULT_OPERATION_LIMITS));
    } catch (error) {
      refusal = (error as Error).message;
    }
    expect({ query, refusal }).toEqual({
      query,
      refusal: merges ? '' : expect.stringContaining('conflict because'),
    });
    verdicts[`${merges}`]++;
  }
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(300);
});
