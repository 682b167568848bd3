import { parseValue, type ArgumentNode, type StringValueNode } from 'graphql';
import {
  parseFieldSet,
  type TemplateEntry,
  type ValueTemplate,
} from '../../../supergraph/src/index.js';

const MAX_LENGTH = 20_000;
const MAX_DEPTH = 32;
const IGNORED = /[\s,]*/y;
const NAME = /[_a-z]\w*/iy;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?(?!\w)/iy;
const STRING = /"""[^]*?(?<!\\)"""|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/y;
const ARGUMENTS = /\((?:"(?:[^"\\]|\\.)*"|[^")])*\)/y;
const KEYWORDS = new Map<string, boolean | null>([
  ['true', true],
  ['false', false],
  ['null', null],
]);

/** Reads the small languages inside directive arguments, whose dots GraphQL's own lexer refuses. */
export class Scanner {
  private position = 0;
  private depth = 0;

  constructor(private readonly text: string) {
    if (text.length > MAX_LENGTH) throw new Error(`It is longer than ${MAX_LENGTH} characters.`);
  }

  get done(): boolean {
    this.match(IGNORED);
    return this.position === this.text.length;
  }

  sees(punctuation: string): boolean {
    return !this.done && this.text[this.position] === punctuation;
  }

  takes(punctuation: string): boolean {
    if (!this.sees(punctuation)) return false;
    this.position++;
    return true;
  }

  expect(punctuation: string): void {
    if (!this.takes(punctuation)) throw this.unexpected(`"${punctuation}"`);
  }

  expectEnd(): void {
    if (!this.done) throw this.unexpected('the end');
  }

  name(): string {
    const name = this.token(NAME);
    if (name === undefined) throw this.unexpected('a name');
    return name;
  }

  /** Reads items up to a closing mark, or up to the end when there is none. */
  until<Item>(closing: string | undefined, read: () => Item): Item[] {
    const items: Item[] = [];
    while (!(closing === undefined ? this.done : this.takes(closing))) {
      if (this.done) throw this.unexpected(`"${closing}"`);
      items.push(this.nested(read));
    }
    return items;
  }

  nested<Item>(read: () => Item): Item {
    if (++this.depth > MAX_DEPTH)
      throw new Error(`It is nested more than ${MAX_DEPTH} levels deep.`);
    const item = read();
    this.depth--;
    return item;
  }

  /** `name: value` pairs. `variable` reads whatever follows a `$`. */
  entries(closing: string | undefined, variable: () => ValueTemplate): TemplateEntry[] {
    const seen = new Set<string>();
    return this.until(closing, () => {
      const name = this.name();
      if (seen.has(name)) throw new Error(`"${name}" is given twice.`);
      seen.add(name);
      this.expect(':');
      return { name, value: this.value(variable) };
    });
  }

  /** Constant arguments in GraphQL's own syntax, if some follow. */
  arguments(): readonly ArgumentNode[] | undefined {
    const text = this.token(ARGUMENTS);
    return text === undefined ? undefined : parseFieldSet(`field${text}`)[0].arguments;
  }

  /** `a.b.c`, read from the parent object. */
  fieldPath(): ValueTemplate {
    const name = this.name();
    if (name === '__typename') return { kind: 'typename' };
    return {
      kind: 'field',
      name,
      select: this.takes('.') ? this.nested(() => this.fieldPath()) : undefined,
    };
  }

  private value(variable: () => ValueTemplate): ValueTemplate {
    if (this.takes('$')) return variable();
    if (this.takes('['))
      return { kind: 'list', items: this.until(']', () => this.value(variable)) };
    if (this.takes('{')) return { kind: 'object', fields: this.entries('}', variable) };
    const number = this.token(NUMBER);
    if (number !== undefined) return { kind: 'number', text: number };
    const string = this.token(STRING);
    if (string !== undefined) return { kind: 'constant', value: unquote(string) };
    const word = this.token(NAME);
    if (word === undefined) throw this.unexpected('a value');
    return {
      kind: 'constant',
      value: KEYWORDS.has(word) ? (KEYWORDS.get(word) as boolean | null) : word,
    };
  }

  private token(pattern: RegExp): string | undefined {
    return this.done ? undefined : this.match(pattern);
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.text)?.[0];
    this.position += found?.length ?? 0;
    return found;
  }

  private unexpected(wanted: string): Error {
    const found = this.done
      ? 'the end'
      : JSON.stringify(this.text.slice(this.position, this.position + 12));
    return new Error(`Expected ${wanted} at character ${this.position + 1}, but found ${found}.`);
  }
}

function unquote(literal: string): string {
  const escapeQuotes = (piece: string): string => ({ "\\'": "'", '"': '\\"' })[piece] ?? piece;
  const doubleQuoted =
    literal[0] === "'" ? `"${literal.slice(1, -1).replace(/\\.|"/g, escapeQuotes)}"` : literal;
  return (parseValue(doubleQuoted) as StringValueNode).value;
}
