import { isBoolean, isIn, isInt, isNumber, isString, matches } from 'class-validator';

export type SectionClass<Section extends object = object> = new () => Section;

/** A single value, as opposed to a list, map or section. */
export interface LeafShape {
  readonly kind: 'leaf';
  /** What the reference calls it. */
  readonly label: string;
  /** Completes "must be …" in messages. */
  readonly expected: string;
  readonly jsonSchema: Readonly<Record<string, unknown>>;
  readonly accepts: (value: unknown) => boolean;
  /** Turns text, such as an environment variable's, into the value; returns it as is if it cannot. */
  readonly fromText?: (text: string) => unknown;
  readonly isPath?: boolean;
  readonly secret?: boolean;
}

export interface SectionShape {
  readonly kind: 'section';
  readonly type: SectionClass;
  /** The key that a bare string stands for. */
  readonly shorthand?: string;
  /** Lets a string, or an object given in code, through as it is, for another library to judge. */
  readonly passThrough?: boolean;
}

/** What a setting may hold. Reading, validating, masking and the JSON Schema all follow it. */
export type Shape =
  | LeafShape
  | SectionShape
  | { readonly kind: 'list'; readonly item: Shape; readonly orOne?: boolean }
  | { readonly kind: 'map'; readonly item: Shape };

const MILLISECONDS_BY_UNIT = new Map([
  ['ms', 1],
  ['s', 1000],
  ['m', 60_000],
  ['h', 3_600_000],
  ['d', 86_400_000],
]);
/** Node fires a timer at once if its delay is longer than this. */
const LONGEST_TIMER = 2 ** 31 - 1;

function toNumber(value: string): unknown {
  return /^\s*-?\d+(\.\d+)?\s*$/.test(value) ? Number(value) : value;
}

export function text(): LeafShape {
  return {
    kind: 'leaf',
    label: 'text',
    expected: 'text',
    jsonSchema: { type: 'string' },
    accepts: isString,
  };
}

/** Text that is never printed. */
export function secret(): LeafShape {
  return { ...text(), label: 'secret', secret: true };
}

/** A file's path: relative to the settings file, or in code to the working directory. */
export function path(): LeafShape {
  return { ...text(), label: 'path', expected: 'a path', isPath: true };
}

export function pattern(form: RegExp, expected: string): LeafShape {
  return { ...text(), expected, accepts: (value) => isString(value) && matches(value, form) };
}

/** Text that must match exactly elsewhere, so that an invisible character would be a trap. */
export function exactName(): LeafShape {
  return pattern(/^(?!\s)\P{Cc}+(?<!\s)$/u, 'a name with no control characters or outer spaces');
}

export function graphqlName(): LeafShape {
  return pattern(/^[_A-Za-z]\w*$/, 'a GraphQL name');
}

export function headerName(): LeafShape {
  return pattern(/^[\w!#$%&'*+.^`|~-]+$/, 'a header name');
}

export function url(protocols: readonly string[] = ['http', 'https']): LeafShape {
  return {
    ...text(),
    label: 'URL',
    expected: `a URL that starts with ${protocols.map((name) => `${name}://`).join(' or ')}`,
    accepts: (value) =>
      isString(value) &&
      URL.canParse(value) &&
      protocols.some((name) => value.toLowerCase().startsWith(`${name}://`)),
  };
}

export function flag(): LeafShape {
  return {
    kind: 'leaf',
    label: 'boolean',
    expected: 'true or false',
    jsonSchema: { type: 'boolean' },
    accepts: isBoolean,
    fromText: (value) => (/^(true|false)$/i.test(value) ? /^true$/i.test(value) : value),
  };
}

export function integer(minimum = 1, maximum = Number.MAX_SAFE_INTEGER): LeafShape {
  const bounded = maximum < Number.MAX_SAFE_INTEGER;
  return {
    kind: 'leaf',
    label: 'integer',
    expected: `a whole number ${bounded ? `from ${minimum} to ${maximum}` : `of ${minimum} or more`}`,
    jsonSchema: { type: 'integer', minimum, ...(bounded && { maximum }) },
    accepts: (value) => isInt(value) && Number(value) >= minimum && Number(value) <= maximum,
    fromText: toNumber,
  };
}

export function port(): LeafShape {
  return integer(0, 65_535);
}

export function fraction(): LeafShape {
  return {
    kind: 'leaf',
    label: '0 to 1',
    expected: 'a number from 0 to 1',
    jsonSchema: { type: 'number', minimum: 0, maximum: 1 },
    accepts: (value) => isNumber(value) && value >= 0 && value <= 1,
    fromText: toNumber,
  };
}

/** Milliseconds, which may be written with a unit. Raise `maximum` only for what is no timer. */
export function duration(minimum = 1, maximum = LONGEST_TIMER): LeafShape {
  return {
    ...integer(minimum, maximum),
    label: 'duration',
    expected: `a duration, such as 500 (milliseconds), "10s" or "5m", from ${minimum} to ${maximum} ms`,
    jsonSchema: {
      anyOf: [
        { type: 'integer', minimum },
        { type: 'string', pattern: '^\\d+(\\.\\d+)?(ms|s|m|h|d)$' },
      ],
    },
    fromText(value) {
      const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([a-z]+)$/.exec(value) ?? [];
      const scale = MILLISECONDS_BY_UNIT.get(unit);
      return scale ? Math.round(Number(amount) * scale) : toNumber(value);
    },
  };
}

/** One of a few words, in any letter case. */
export function oneOf(...words: string[]): LeafShape {
  return {
    kind: 'leaf',
    label: words.map((word) => `\`${word}\``).join(', '),
    expected: words.map((word) => `"${word}"`).join(' or '),
    jsonSchema: { enum: words },
    accepts: (value) => isIn(value, words),
    fromText: (value) => words.find((word) => word.toLowerCase() === value.toLowerCase()) ?? value,
  };
}

/** Any JSON value, kept as written. */
export function json(): LeafShape {
  return { kind: 'leaf', label: 'JSON', expected: 'JSON', jsonSchema: {}, accepts: () => true };
}

export function list(item: Shape): Shape {
  return { kind: 'list', item };
}

/** A list, or one item with no brackets, which stays as it is written. */
export function oneOrMore(item: LeafShape): Shape {
  return { kind: 'list', item, orOne: true };
}

/** An object whose keys the user chooses. They keep their letter case and their order. */
export function map(item: Shape): Shape {
  return { kind: 'map', item };
}

export function section(
  type: SectionClass,
  options: Pick<SectionShape, 'shorthand' | 'passThrough'> = {},
): SectionShape {
  return { kind: 'section', type, ...options };
}
