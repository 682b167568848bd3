import { hashOf } from '../../../common/src/index.js';
import { RegistryError } from '../model/registry.error.js';
import { FORMAT } from './keys.js';

export function stamp(value: object): string {
  return JSON.stringify({ format: FORMAT, ...value });
}

/** Reads what `stamp` wrote. Gives undefined for anything else, but refuses a newer format. */
export function unstamp<Value>(text: string | undefined, key: string): Value | undefined {
  const { format, ...value } = parseObject(text) ?? {};
  assertKnownFormat(format, key);
  return format === FORMAT ? (value as Value) : undefined;
}

export function assertKnownFormat(format: unknown, key: string): void {
  if (typeof format === 'number' && format > FORMAT) {
    throw new RegistryError(
      'UNREADABLE',
      `${key} is stored in format ${format}, and this release reads format ${FORMAT}. Upgrade nest-federation.`,
    );
  }
}

export function parseObject(text: string | undefined): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text ?? 'null');
    return typeof value === 'object' && value !== null
      ? (value as Record<string, unknown>)
      : undefined;
  } catch {
    return undefined;
  }
}

/** Stored ids and field names are made by this, so its length must never change. */
export const digest = (value: unknown): string => hashOf(value, 16);
