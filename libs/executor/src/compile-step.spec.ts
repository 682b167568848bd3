import { expect, it } from '@jest/globals';
import { CODE_INJECTIONS } from '../../../test/support/code-injections.js';
import type { BoundValue } from '../../planner/src/index.js';
import { compileStep } from './compile-step.js';

const outputOf = (alias: string, shared = false) => ({ alias, shared, bubbles: false });

it.each(CODE_INJECTIONS)('treats %j as text wherever it stands', (hostile) => {
  const fields = new Map<string, BoundValue>([
    [hostile, { kind: 'field', alias: hostile }],
    ['__proto__', { kind: 'constant', value: hostile }],
  ]);
  const { read, merge } = compileStep({
    inputs: [{ kind: 'object', fields }],
    outputs: [outputOf(hostile)],
  });
  const object = {};

  merge!(object, { [hostile]: 7, other: 8 });

  expect(object).toEqual({ [hostile]: 7 });
  expect(Object.entries(read!(object)![0] as object)).toEqual([
    [hostile, 7],
    ['__proto__', hostile],
  ]);
  expect('escaped' in globalThis).toBe(false);
});

it.each([
  [undefined, null],
  [undefined, undefined],
  [undefined, ['a']],
  ['ID', 7],
  ['Int', '7'],
])('leaves an input of the type %s that is %j to the general reader', (as, id) => {
  const { read } = compileStep({ inputs: [{ kind: 'field', alias: 'id', as }], outputs: [] });
  expect(read!({ id })).toBeUndefined();
});

it('writes no code for variables, lists or shared outputs', () => {
  const inputs: BoundValue[] = [
    { kind: 'variable', name: 'id' },
    { kind: 'field', alias: 'id', as: '[ID]' },
  ];
  for (const input of inputs) {
    expect(compileStep({ inputs: [input], outputs: [outputOf('maker', true)] })).toEqual({});
  }
});
