import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { SettingsError } from './settings.error.js';

const CAUSES_BY_CODE: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file. Check the path.',
  ENOTDIR: 'there is no such file. Check the path.',
  EISDIR: 'this is a folder. Name a file.',
  EACCES: 'permission to read it is denied. Check its owner and mode.',
};

/** Reads a file as editors save it: see `decodeText`. Throws a `SettingsError` that names it. */
export function readTextFile(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new SettingsError([`${path}: ${CAUSES_BY_CODE[code] ?? message}`]);
  }
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end `\n`. */
export function decodeText(bytes: Uint8Array): string {
  return decode(bytes).replace(/\r\n?/g, '\n');
}

function decode(bytes: Uint8Array): string {
  // Without a mark, UTF-16 shows in the zero byte of its first character, which is ASCII.
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) {
    return new TextDecoder('utf-16le').decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) {
    return new TextDecoder('utf-16be').decode(bytes);
  }
  const text = new TextDecoder().decode(bytes);
  if (isUtf8(bytes)) return text;
  // A legacy code page cannot be told from another, and a wrong guess would change names silently.
  const line = text.slice(0, text.indexOf('\uFFFD')).split('\n').length;
  throw new Error(`line ${line} is not UTF-8 text. Save the file as UTF-8.`);
}
