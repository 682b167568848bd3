import { expect, it } from '@jest/globals';
import { CODE_INJECTIONS } from '../../../test/support/code-injections.js';
import type { FieldShape, ObjectShape, ValueShape } from '../../planner/src/index.js';
import { compileShape } from './compile-shape.js';
import { ItemBudget } from './context.js';

function objectOf(...fields: Partial<FieldShape>[]): ObjectShape {
  return { fields: fields as FieldShape[], deferred: [], partial: false };
}

const text: ValueShape = { nonNull: true, kind: 'scalar', scalar: 'String' };

it.each([...CODE_INJECTIONS, 'constructor'])('treats %j as text wherever it stands', (hostile) => {
  const member = objectOf(
    {
      responseKey: hostile,
      alias: hostile,
      value: { nonNull: true, kind: 'enum', values: new Set([hostile]) },
    },
    { responseKey: 'type', typeName: hostile, value: text },
  );
  const shapesByTypeName = new Map([[hostile, member]]);
  const shape = compileShape(
    objectOf({
      responseKey: 'one',
      alias: 'one',
      coordinate: hostile,
      value: { nonNull: true, kind: 'abstract', shapesByTypeName },
    }),
  );

  const result = shape({ one: { __typename: hostile, [hostile]: hostile } }, new ItemBudget());

  expect(JSON.stringify(result)).toBe(
    JSON.stringify({ one: { [hostile]: hostile, type: hostile } }),
  );
  expect('escaped' in globalThis).toBe(false);
});

it('makes __proto__ a key like any other', () => {
  const shape = compileShape(objectOf({ responseKey: '__proto__', alias: 'name', value: text }));
  expect(JSON.stringify(shape({ name: 'a' }, new ItemBudget()))).toBe('{"__proto__":"a"}');
});

it.each([[{}], [{ name: null }], [{ name: 1 }], [{ name: ['a'] }]])(
  'leaves %j to the shaper that can explain it',
  (data) => {
    const shape = compileShape(objectOf({ responseKey: 'name', alias: 'name', value: text }));
    expect(shape(data, new ItemBudget())).toBeUndefined();
  },
);
