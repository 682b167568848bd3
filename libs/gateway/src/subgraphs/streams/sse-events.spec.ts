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

  it.each(['x', 'data: x\n'])('refuses an event that never ends: %j', async (text) => {
    await expect(read(Array(200).fill(Buffer.from(text)))).rejects.toThrow('too large');
  });
});
