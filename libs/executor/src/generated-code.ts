/** The only way by which outside text, such as a key or a type name, may enter generated code. */
export function quoted(text: string): string {
  return JSON.stringify(text);
}

/** A key in an object literal. A plain `"__proto__":` would set the prototype; a computed key does not. */
export function propertyName(key: string): string {
  return key === '__proto__' ? `[${quoted(key)}]` : quoted(key);
}

/** Runs a function body with these names in scope. Undefined where Node is told to refuse that. */
export function evaluate<Result>(body: string, scope: Record<string, unknown>): Result | undefined {
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- its text is ours, or `quoted`
    const link = new Function(...Object.keys(scope), `"use strict";\n${body}`);
    return (link as (...values: unknown[]) => Result)(...Object.values(scope));
  } catch {
    return undefined;
  }
}

/** Tests that the variable `v` holds a value of a built-in scalar, just as it is sent on. */
export const SCALAR_TESTS = {
  String: 'typeof v === "string"',
  ID: 'typeof v === "string"',
  Int: 'typeof v === "number" && (v | 0) === v',
  Float: 'Number.isFinite(v)',
  Boolean: 'typeof v === "boolean"',
} as const;
