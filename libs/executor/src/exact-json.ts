import { ExactNumber } from '../../planner/src/index.js';

/** A number that might not survive: long, tiny, with a trailing zero or an exponent, or minus zero. */
const DOUBTFUL_NUMBER =
  /(?:^|[:,[])\s*(?:-?(?:[\d.]{16}|[\d.]+[eE]|\d+\.\d*0(?!\d)|0\.0{6})|-0(?![.\d]))/;
const TOKEN = /["\-\d]/g;
const NUMBER = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y;

/** Like JSON.parse, but a number that would come out with other digits becomes an ExactNumber. */
export function parseExactJson(text: string): unknown {
  const parsed: unknown = JSON.parse(text);
  if (!DOUBTFUL_NUMBER.test(text)) return parsed;
  // The same text with its doubtful numbers quoted has the same shape, and holds their digits.
  return restoreDigits(parsed, JSON.parse(quoteDoubtfulNumbers(text)));
}

function quoteDoubtfulNumbers(text: string): string {
  let result = '';
  let copied = 0;
  TOKEN.lastIndex = 0;
  for (let token = TOKEN.exec(text); token; token = TOKEN.exec(text)) {
    if (token[0] === '"') {
      TOKEN.lastIndex = endOfString(text, token.index);
      continue;
    }
    NUMBER.lastIndex = token.index;
    const [digits] = NUMBER.exec(text)!;
    TOKEN.lastIndex = NUMBER.lastIndex;
    if (String(Number(digits)) === digits) continue;
    result += `${text.slice(copied, token.index)}"${digits}"`;
    copied = NUMBER.lastIndex;
  }
  return result + text.slice(copied);
}

function endOfString(text: string, start: number): number {
  let index = start + 1;
  while (text[index] !== '"') index += text[index] === '\\' ? 2 : 1;
  return index + 1;
}

/** Walks with a list, not by recursion: the depth is the sender's to choose. */
function restoreDigits(parsed: unknown, quoted: unknown): unknown {
  type Holder = Record<string, unknown>;
  const root: Holder = { value: parsed };
  const pending: [Holder, Holder][] = [[root, { value: quoted }]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [parent, twin] = pair;
    for (const key of Object.keys(parent)) {
      const [value, other] = [parent[key], twin[key]];
      if (typeof value === 'number' && typeof other === 'string')
        parent[key] = new ExactNumber(other);
      else if (typeof value === 'object' && value !== null)
        pending.push([value as Holder, other as Holder]);
    }
  }
  return root.value;
}

/** Like JSON.stringify, but writes an ExactNumber with its own digits. */
export function stringifyExactJson(value: unknown): string {
  return holdsExactNumber(value) ? print(value)! : JSON.stringify(value);
}

function holdsExactNumber(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value)) return value.some(holdsExactNumber);
  if (value instanceof ExactNumber) return true;
  if ('toJSON' in value && typeof value.toJSON === 'function') return false;
  for (const key in value)
    if (holdsExactNumber((value as Record<string, unknown>)[key])) return true;
  return false;
}

function print(value: unknown): string | undefined {
  if (value instanceof ExactNumber) return value.text;
  if (Array.isArray(value)) return `[${value.map((item) => print(item) ?? 'null').join()}]`;
  if (
    typeof value !== 'object' ||
    value === null ||
    ('toJSON' in value && typeof value.toJSON === 'function')
  ) {
    return JSON.stringify(value);
  }
  const entries = Object.entries(value).flatMap(([key, item]) => {
    const printed = print(item);
    return printed === undefined ? [] : [`${JSON.stringify(key)}:${printed}`];
  });
  return `{${entries.join()}}`;
}
