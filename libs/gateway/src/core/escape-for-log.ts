const MAX_LENGTH = 2000;
const LINE_OR_TERMINAL_CONTROL = /[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu;

/** Keeps text from outside on one short line, where it cannot forge a log entry or steer a terminal. */
export function escapeForLog(text: string): string {
  const short = text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}…` : text;
  return short.replace(LINE_OR_TERMINAL_CONTROL, (character) =>
    character === '\n' ? '\\n' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
