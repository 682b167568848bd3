import { Readable } from 'node:stream';
import { describe, expect, it } from '@jest/globals';
import { sseEvents } from './sse-events.js';

async function read(chunks: Buffer[], maxLength = 100) {
  const events = [];
  const tooLarge = () => new Error('too large');
  for await (const event of sseEvents(Readable.from(chunks), maxLength, tooLarge))
    events.push(event);
  return events;
}

describe('sseEvents', () => {
  it('reads the same events wherever the bytes are cut', async () => {
    const bytes = Buffer.from(
      ':\n\nevent: next\r\ndata: {"a":\r\ndata:"é"}\r\n\r\nevent:complete\n\n',
    );
    for (let cut = 1; cut < bytes.length; cut++) {
      expect(await read([bytes.subarray(0, cut), bytes.subarray(cut)])).toEqual([
        { name: 'next', data: '{"a":\n"é"}' },
        { name: 'complete', data: '' },
      ]);
    }
  });

  it.each([
    ['a carriage return alone ends a line', 'event: a\rdata: 1\r\r', 'a', '1'],
    ['a byte order mark is skipped', '\uFEFFdata: 1\n\n', 'message', '1'],
    ['one space after the colon is dropped, and no other', 'data:  1 \n\n', 'message', ' 1 '],
    ['a line of spaces ends no event', 'data: 1\n \ndata: 2\n\n', 'message', '1\n2'],
    ['a field needs no colon', 'event: a\nevent\ndata\ndata: 1\n\n', 'message', '\n1'],
    ['other fields are ignored', 'id: 1\nretry: 5\n\nData: 2\ndata: 3\n\n', 'message', '3'],
    ['an unfinished event is dropped', 'data: 1\n\ndata: 2\n', 'message', '1'],
  ])('follows the standard: %s', async (_rule, text, name, data) => {
    const bytes = [...Buffer.from(text)].map((byte) => Buffer.of(byte));
    expect(await read(bytes)).toEqual([{ name, data }]);
    expect(await read([Buffer.concat(bytes)])).toEqual([{ name, data }]);
  });

  it.each(['x', 'data: x\n'])('refuses an event that never ends: %j', async (text) => {
    await expect(read(Array(200).fill(Buffer.from(text)))).rejects.toThrow('too large');
  });
});
