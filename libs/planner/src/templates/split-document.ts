/** JSON leaves this character as it is, so a placeholder reads the same in a value and in printed text. */
const MARK = '\x7f';

export const PLACEHOLDER = new RegExp(`${MARK}(\\d+)${MARK}`);

export function placeholder(index: number): string {
  return `${MARK}${index}${MARK}`;
}

/** A document, apart from the aliases and literals that have no say in whether it is valid or how it is planned. */
export interface SplitDocument {
  /** Its text with placeholders. Equal values have the same one, since that decides which fields merge. */
  readonly template: string;
  /** By the index of their placeholder. None needs escaping. */
  readonly values: readonly string[];
  /** By where its token starts, the index of each placeholder. */
  readonly indexesByOffset: ReadonlyMap<number, number>;
}

interface Token {
  readonly kind: 'alias' | 'string' | 'int' | 'float';
  readonly start: number;
  readonly end: number;
  readonly value: string;
}

/** Longer texts and values are left to the limits, which count their length. */
const MAX_DOCUMENT_LENGTH = 10_000;
const MAX_VALUE_LENGTH = 100;

/** With escapes and block strings, two literals could be equal though their texts differ. */
const UNSUITED = new RegExp(`[\\\\${MARK}]|"""`);
const TOKEN = /[_A-Za-z]\w*|[(){}]|"[^"]*"|[-\d][-+.\w]*|#[^\n\r]*/g;
const COLON = /[ \t\n\r,]*:/y;
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
/** Valid wherever a number of its kind is. */
const SHORT_NUMBER = /^-?\d{1,9}(\.\d{1,20})?$/;
const PLAIN_STRING = /^[ -\ud7ff]*$/;

/** Undefined if there is nothing to take out. It parses nothing, so the document may be invalid. */
export function splitDocument(query: string): SplitDocument | undefined {
  if (query.length > MAX_DOCUMENT_LENGTH || UNSUITED.test(query)) return undefined;
  const tokens = findTokens(query);
  if (!tokens?.length) return undefined;
  const values: string[] = [];
  const indexesByText = new Map<string, number>();
  const indexesByOffset = new Map<number, number>();
  let template = '';
  let copied = 0;
  for (const { kind, start, end, value } of tokens) {
    const text = query.slice(start, end);
    const index = indexesByText.get(text) ?? values.push(value) - 1;
    indexesByText.set(text, index);
    indexesByOffset.set(start, index);
    template += query.slice(copied, start) + placeholder(index) + kind + MARK;
    copied = end;
  }
  return { template: template + query.slice(copied), values, indexesByOffset };
}

function findTokens(query: string): Token[] | undefined {
  const tokens: Token[] = [];
  const otherNames: string[] = [];
  let [braces, parentheses] = [0, 0];
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(query); match; match = TOKEN.exec(query)) {
    const { 0: text, index: start } = match;
    const [first, end] = [text[0], TOKEN.lastIndex];
    if (first === '(' || first === ')') parentheses += first === '(' ? 1 : -1;
    else if (first === '{' || first === '}') braces += parentheses > 0 ? 0 : first === '{' ? 1 : -1;
    // Outside the braces are the variables' defaults, which are no part of a plan alone.
    else if (braces === 0 || first === '#') continue;
    else if (first === '"') {
      const value = text.slice(1, -1);
      if (value.length <= MAX_VALUE_LENGTH && PLAIN_STRING.test(value))
        tokens.push({ kind: 'string', start, end, value });
    } else if (first <= '9') {
      if (!NUMBER.test(text)) return undefined;
      if (SHORT_NUMBER.test(text))
        tokens.push({ kind: text.includes('.') ? 'float' : 'int', start, end, value: text });
    } else if (parentheses === 0) {
      COLON.lastIndex = end;
      const isAlias = first !== '_' && text.length <= MAX_VALUE_LENGTH && COLON.test(query);
      if (isAlias) tokens.push({ kind: 'alias', start, end, value: text });
      else otherNames.push(text);
    }
  }
  if (tokens.every(({ kind }) => kind !== 'alias')) return tokens;
  // An alias that is also the name of a field may share that field's response key.
  const taken = new Set(otherNames);
  return tokens.filter(({ kind, value }) => kind !== 'alias' || !taken.has(value));
}
