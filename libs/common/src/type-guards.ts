export const isText = (value: unknown): value is string => typeof value === 'string';

export const isTextList = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every(isText);

/** False for an instance of a class, such as an array, a date or an uploaded file. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // Not a comparison with `Object.prototype`, of which each `vm` context has its own.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}
