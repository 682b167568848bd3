const BYTE_ORDER_MARK = 0xfeff;

export function isJsonObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** False for an instance of a class, such as a date or an uploaded file. */
export function isPlainObject(value: unknown): value is object {
  if (!isJsonObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // Not a comparison with `Object.prototype`, of which each `vm` context has its own.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function withoutByteOrderMark(text: string): string {
  return text.charCodeAt(0) === BYTE_ORDER_MARK ? text.slice(1) : text;
}
