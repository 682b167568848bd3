/** A value as the user wrote it, in a file or in code. */
export interface RawValue {
  /** Where it stands, ready to start a message. */
  readonly place: string;
  readonly value: unknown;
  /** The members of an object or the items of an array, in the order written. */
  children(): [key: string, value: RawValue][];
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function childPath(parent: string, key: string, inArray: boolean): string {
  if (inArray) return `${parent}[${key}]`;
  if (!/^[\w$-]+$/.test(key)) return `${parent}[${JSON.stringify(key)}]`;
  return parent ? `${parent}.${key}` : key;
}

export function rawFromCode(value: unknown, place = 'options'): RawValue {
  return {
    place,
    value,
    children: () =>
      Object.entries(value as object)
        .filter(([, child]) => child !== undefined)
        .map(([key, child]) => [
          key,
          rawFromCode(child, childPath(place, key, Array.isArray(value))),
        ]),
  };
}
