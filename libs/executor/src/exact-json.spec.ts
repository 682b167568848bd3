import { expect, it } from '@jest/globals';
import { ExactNumber, parseExactJson, stringifyExactJson } from './index.js';

it.each([
  '9007199254740993',
  '{"a":[-9223372036854775808,1.10,1e400,1E5,-0,0.0000001,0.1234567890123456789]}',
  '{"__proto__":{"n":12345678901234567890},"toJSON":1.0}',
  '["a \\":12345678901234567890","\\\\",12345678901234567890]',
])('gives back %s digit for digit', (text) => {
  expect(stringifyExactJson(parseExactJson(text))).toBe(text);
});

it('leaves plain what a JavaScript number holds exactly, and text that looks like a number', () => {
  expect(parseExactJson('[1, -2.5, 9007199254740991, ":1.10", 1.10]')).toEqual([
    1,
    -2.5,
    9007199254740991,
    ':1.10',
    new ExactNumber('1.10'),
  ]);
});

it('refuses what JSON.parse refuses', () => {
  expect(() => parseExactJson('{12345678901234567890: 1}')).toThrow(/JSON/);
});
