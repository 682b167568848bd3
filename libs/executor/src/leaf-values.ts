import { ExactNumber, type ScalarKind } from '../../planner/src/index.js';
import { nestsDeeperThan } from './data.js';

/** JSON.parse reads any depth, but printing recurses, and would fail the whole response. */
const MAX_OPAQUE_LEVELS = 501;

export function isPrintable(value: unknown): boolean {
  return !nestsDeeperThan(MAX_OPAQUE_LEVELS, value);
}

/** A subgraph's value as the scalar that the schema promises; undefined if it is no such thing. */
export function scalarValue(scalar: ScalarKind, raw: unknown): unknown {
  if (scalar === 'opaque') return isPrintable(raw) ? raw : undefined;
  if (scalar === 'text') return raw === undefined ? undefined : textOf(raw);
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

/** A scalar as text; undefined for a list or an object. */
export function textOf(value: unknown): string | undefined {
  if (value instanceof ExactNumber) return value.text;
  return isPrimitive(value) ? String(value) : undefined;
}

function isPrimitive(value: unknown): value is string | number | boolean | bigint {
  return typeof value !== 'object' && typeof value !== 'function' && typeof value !== 'symbol';
}
