import { describe, expect, it } from '@jest/globals';
import { escapeForLog } from './escape-for-log.js';

describe('escapeForLog', () => {
  it('leaves no line break, terminal code or change of direction', () => {
    expect(escapeForLog('a\r\n\u001b[2J\u2028\u202eé')).toBe(
      'a\\u000d\\n\\u001b[2J\\u2028\\u202eé',
    );
  });

  it('cuts long text short', () => {
    expect(escapeForLog('x'.repeat(1_000_000))).toBe(`${'x'.repeat(2000)}…`);
  });
});
