import { ExactNumber, type ScalarKind } from '../../planner/src/index.js';

/** A subgraph's value as the scalar that the schema promises; undefined if it is no such thing. */
export function scalarValue(scalar: ScalarKind, raw: unknown): unknown {
  if (scalar === 'opaque') return raw;
  if (scalar === 'ID' && raw instanceof ExactNumber && raw.isInteger) return raw.text;
  const value = raw instanceof ExactNumber ? Number(raw.text) : raw;
  switch (scalar) {
    case 'String':
      return typeof value === 'string' ? value : undefined;
    case 'ID':
      // A number past 2^53 has been rounded already, and would name another object.
      return typeof value === 'string'
        ? value
        : Number.isSafeInteger(value)
          ? String(value)
          : undefined;
    case 'Int':
      return typeof value === 'number' && (value | 0) === value ? value : undefined;
    case 'Float':
      return Number.isFinite(value) ? value : undefined;
    case 'Boolean':
      return typeof value === 'boolean' ? value : undefined;
  }
}
