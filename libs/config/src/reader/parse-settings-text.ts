import {
  getNodeValue,
  parseTree,
  printParseErrorCode,
  visit,
  type Node,
  type ParseError,
} from 'jsonc-parser';
import { SettingsError } from './settings.error.js';
import { childPath, type RawValue } from './raw-value.js';

const MAX_NESTING = 100;

/** Parses JSON with comments and trailing commas, keeping each value's line and column. */
export function parseSettingsText(text: string, file: string): RawValue {
  if (text.trim() === '')
    throw new SettingsError([`${file}: the file is empty. Write settings in it, or remove it.`]);
  const locate = locator(text, file);
  refuseDeepNesting(text, locate);
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true });
  if (!root || errors.length > 0) {
    // Later errors mostly follow from the first. The line is not quoted: it may hold a secret.
    const cause = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&');
    throw new SettingsError([
      `${locate(errors[0].offset)}: not valid JSON (${cause.toLowerCase()}). Mend the text here or just before.`,
    ]);
  }

  const wrap = (node: Node, path: string, offset: number): RawValue => ({
    place: path ? `${locate(offset)}: ${path}` : locate(offset),
    value: getNodeValue(node) as unknown,
    children: () =>
      (node.children ?? []).map((child, index) => {
        const [name, value = child] = child.type === 'property' ? (child.children ?? []) : [];
        const key = String(name?.value ?? index);
        return [key, wrap(value, childPath(path, key, !name), child.offset)];
      }),
  });
  return wrap(root, '', root.offset);
}

function locator(text: string, file: string): (offset: number) => string {
  const lineStarts = [0, ...Array.from(text.matchAll(/\n/g), (match) => match.index + 1)];
  return (offset) => {
    const line = lineStarts.findLastIndex((start) => start <= offset);
    return `${file}:${line + 1}:${offset - lineStarts[line] + 1}`;
  };
}

/** The parser recurses, so it is stopped before it can run out of stack. */
function refuseDeepNesting(text: string, locate: (offset: number) => string): void {
  let depth = 0;
  const enter = (offset: number): void => {
    if (++depth > MAX_NESTING) {
      throw new SettingsError([
        `${locate(offset)}: nested more than ${MAX_NESTING} levels deep. Check the brackets.`,
      ]);
    }
  };
  const leave = (): void => void depth--;
  visit(text, {
    onObjectBegin: enter,
    onArrayBegin: enter,
    onObjectEnd: leave,
    onArrayEnd: leave,
  });
}
