import { describe, expect, it } from '@jest/globals';
import { parse, print } from 'graphql';
import { Random } from '../../../../test/support/random.js';
import { normaliseSdl } from './normalise-sdl.js';

describe('normaliseSdl', () => {
  it.each([
    ['type Q { a: A @delegate() }', 'type Q { a: A @delegate   }'],
    ['type Q { a(x: Int @m( , )): A }', 'type Q { a(x: Int @m  ,  ): A }'],
    ['type Q { a: A @delegate(# why\n) }', 'type Q { a: A @delegate # why\n  }'],
    ['extend schema @_removeRootTypes {\n\n}', 'extend schema @_removeRootTypes  \n\n '],
    ['extend schema @a(b: {}) @c() {}', 'extend schema @a(b: {}) @c     '],
    ['extend schema @a(b: "x") { } type Q', 'extend schema @a(b: "x")     type Q'],
  ])('blanks out the empty brackets of %j', (given, expected) => {
    expect(normaliseSdl(given)).toBe(expected);
    expect(() => parse(expected)).not.toThrow();
  });

  it.each([
    'type Q { a(f: F = {}): A @d(path: "a @x() {}") }',
    '"""@delegate() \\""" @x { }""" type Q { a: A } # @delegate()',
    'type Q { a(): A }',
    'type Q {}',
    'type Q { a: A @d(path: "unterminated () }',
  ])('leaves %j alone', (sdl) => {
    expect(normaliseSdl(sdl)).toBe(sdl);
  });

  it('only ever turns brackets into spaces, whatever it is given', () => {
    const random = new Random('normalise');
    const pieces = [...'(){}[]@"#:,\\\n \0é\ud83d', '"""', '@x', 'extend schema', '()', '{}', 'a'];
    for (let round = 0; round < 5000; round++) {
      const given = random.times(0, 25, () => random.pick(pieces)).join('');
      const result = normaliseSdl(given);
      const restored = result.replace(/ /g, (space, at) =>
        '(){}'.includes(given[at]) ? given[at] : space,
      );
      expect(restored).toBe(given);
    }
  });

  it('reads any mix of the two forms as their standard spelling', () => {
    const random = new Random('forms');
    const gap = () => random.pick(['', ' ', '\n\n', ',', ' # ) }\n', '\r\n']);
    const directive = () =>
      random.pick([
        [`@a(${gap()})`, '@a'],
        ['@b(c: {}, d: "()")', '@b(c: {}, d: "()")'],
        ['@e', '@e'],
      ]);
    for (let round = 0; round < 500; round++) {
      const definitions = random.times(1, 4, () => {
        const [loose, standard] = directive();
        return random.pick([
          [`extend schema ${loose}${gap()}{${gap()}}`, `extend schema ${standard}`],
          [`type T { f(x: X = {}): T ${loose} }`, `type T { f(x: X = {}): T ${standard} }`],
        ]);
      });
      const [loose, standard] = [0, 1].map((side) => definitions.map((d) => d[side]).join('\n'));
      expect(print(parse(normaliseSdl(loose)))).toBe(print(parse(standard)));
    }
  });

  it('survives deep nesting', () => {
    const sdl = `type Q @a(b: ${'{c:'.repeat(100_000)}{}${'}'.repeat(100_000)}) @d()`;
    expect(normaliseSdl(sdl).endsWith('@d  ')).toBe(true);
  });
});
