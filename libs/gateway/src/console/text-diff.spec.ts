import { describe, expect, it } from '@jest/globals';
import { diffFiles } from './text-diff.js';

const file = (name: string, text: string) => ({ name, text });

describe('diffFiles', () => {
  it('takes no line ending for a change', async () => {
    expect(await diffFiles([file('a', 'one\r\ntwo\r\n')], [file('a', 'one\ntwo')])).toEqual([]);
  });

  it('shows a file that came, and one that went', async () => {
    const diffs = await diffFiles([file('old', 'gone')], [file('new', 'come')]);
    expect(diffs.map(({ name, hunks }) => [name, hunks[0].lines])).toEqual([
      ['new', ['+come']],
      ['old', ['-gone']],
    ]);
  });

  it('shows a rewrite that is too costly to match up as one replacement', async () => {
    const lines = (word: string) => Array.from({ length: 600 }, (_, index) => word + index);
    const [before, after] = ['a', 'b'].map((word) => ['same', ...lines(word)]);
    const [{ hunks }] = await diffFiles(
      [file('a', before.join('\n'))],
      [file('a', after.join('\n'))],
    );
    expect(hunks.map((hunk) => hunk.lines)).toEqual([
      [...before.map((line) => `-${line}`), ...after.map((line) => `+${line}`)],
    ]);
  });
});
