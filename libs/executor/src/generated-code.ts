import { setOwn } from './data.js';

/** The only way by which outside text, such as a key or a type name, may enter generated code. */
export function quoted(text: string): string {
  return JSON.stringify(text);
}

/**
 * Declares a constructor of plain objects with these keys. If a collection happens to find all the
 * objects of a literal alive, V8 makes them in the old generation from then on, which raises peak
 * memory by half. It never does that to those of a constructor.
 */
export function constructorOf(name: string, keys: readonly string[]): string {
  const parameters = keys.map((_, index) => `v${index}`);
  const writes = keys.map((key, index) =>
    key === '__proto__'
      ? `setOwn(this, "__proto__", v${index});`
      : `this[${quoted(key)}] = v${index};`,
  );
  return `function ${name}(${parameters.join()}) { ${writes.join(' ')} }\n${name}.prototype = Object.prototype;`;
}

/** Runs a function body with these names in scope. Undefined where Node is told to refuse that. */
export function evaluate<Result>(body: string, scope: Record<string, unknown>): Result | undefined {
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- its text is ours, or `quoted`
    const link = new Function(...Object.keys(scope), 'setOwn', `"use strict";\n${body}`);
    return (link as (...values: unknown[]) => Result)(...Object.values(scope), setOwn);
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
