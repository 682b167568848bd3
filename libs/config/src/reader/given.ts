import { resolve } from 'node:path';
import { isString } from 'class-validator';
import { nearestName } from '../../../common/src/index.js';
import { maskUrl } from './mask-url.js';
import { expandVariables, type Environment } from './environment.js';
import { isObject, type RawValue } from './raw-value.js';
import { declarationsOf, fileKey } from './setting.decorator.js';
import type { LeafShape, SectionShape, Shape } from './shape.js';

/**
 * What one source gives for a setting, under canonical keys. An error stays with its value, so
 * that it counts only if the value is used: not when code overrides it, or it is another service's.
 */
export type Given = { readonly place: string } & (
  | { readonly kind: 'unset' }
  | { readonly kind: 'error'; readonly error: string }
  | { readonly kind: 'value'; readonly value: unknown }
  | { readonly kind: 'list'; readonly items: readonly Given[] }
  | { readonly kind: 'object'; readonly members: ReadonlyMap<string, Given> }
);

export interface Origin {
  /** What paths are relative to. */
  readonly directory: string;
  /** Absent for options given in code, which are taken literally. */
  readonly environment?: Environment;
}

export function readGiven(raw: RawValue, shape: Shape, origin: Origin): Given {
  const { place } = raw;
  let { value } = raw;
  if (isString(value) && origin.environment) {
    const { text, unset } = expandVariables(value, origin.environment);
    if (unset.length > 0) {
      const error = `the environment variable ${unset[0]} is not set. Set it, or give a default: \${${unset[0]}:-default}.`;
      return { place, kind: 'error', error };
    }
    value = text;
  }
  if (value === null || value === '') return { place, kind: 'unset' };

  switch (shape.kind) {
    case 'leaf':
      return readLeaf(value, place, shape, origin);
    case 'section':
      return readSection({ ...raw, value }, shape, origin);
    case 'list': {
      if (shape.orOne && !Array.isArray(value)) return readGiven(raw, shape.item, origin);
      if (!Array.isArray(value)) return mismatch(place, 'a list, in [ ]');
      const items = raw.children().map(([, item]) => readGiven(item, shape.item, origin));
      return { place, kind: 'list', items };
    }
    case 'map':
      if (!isObject(value)) return mismatch(place, 'an object, in { }');
      return readMembers(raw, (key, member) => [key, readGiven(member, shape.item, origin)]);
  }
}

/** Objects merge key by key; anything else in `winner` replaces what `base` has. */
export function mergeGiven(base: Given | undefined, winner: Given): Given {
  if (base?.kind !== 'object' || winner.kind !== 'object') return winner;
  const members = new Map(base.members);
  for (const [key, member] of winner.members) {
    members.set(key, mergeGiven(members.get(key), member));
  }
  return { ...base, members };
}

function readLeaf(written: unknown, place: string, shape: LeafShape, origin: Origin): Given {
  const value = typeof written === 'string' && shape.fromText ? shape.fromText(written) : written;
  if (!shape.accepts(value)) {
    return mismatch(place, shape.expected + (shape.secret ? '' : `, not ${describe(written)}`));
  }
  if (!shape.isPath) return { place, kind: 'value', value };
  // A file saved on Windows must work in a Linux container.
  const portable = String(value).replaceAll('\\', '/');
  return { place, kind: 'value', value: resolve(origin.directory, portable) };
}

function readSection(raw: RawValue, shape: SectionShape, origin: Origin): Given {
  const { place, value } = raw;
  const declarations = declarationsOf(shape.type);
  const short = shape.shorthand && declarations.get(shape.shorthand);
  if (short && isString(value)) {
    // Variables are already filled in.
    const member = readGiven(raw, short.shape, { directory: origin.directory });
    return { place, kind: 'object', members: new Map([[shape.shorthand, member]]) };
  }
  if (shape.passThrough && (isString(value) || (isObject(value) && !origin.environment))) {
    return { place, kind: 'value', value };
  }
  if (!isObject(value)) {
    return mismatch(place, `${short || shape.passThrough ? 'text or ' : ''}an object, in { }`);
  }

  const keys = [...declarations.keys()];
  return readMembers(raw, (written, member) => {
    const key = keys.find((known) => known.toLowerCase() === written.toLowerCase());
    const declaration = key && declarations.get(key);
    if (declaration) return [key, readGiven(member, declaration.shape, origin)];
    const error = unknownKey(written, origin.environment ? keys.map(fileKey) : keys);
    return [written, { place: member.place, kind: 'error', error }];
  });
}

function readMembers(
  raw: RawValue,
  read: (key: string, member: RawValue) => [string, Given],
): Given {
  const members = new Map<string, Given>();
  for (const child of raw.children()) {
    const [key, member] = read(...child);
    const error = 'this key is given twice. Keep one.';
    members.set(key, members.has(key) ? { place: member.place, kind: 'error', error } : member);
  }
  return { place: raw.place, kind: 'object', members };
}

function unknownKey(written: string, known: string[]): string {
  const near = nearestName(written, known);
  if (near) return `unknown key. Did you mean "${near}"?`;
  const nearest = nearestName(written, known, Infinity);
  return `unknown key. The nearest is "${nearest}"; the keys here are ${known.join(', ')}.`;
}

function mismatch(place: string, expected: string): Given {
  return { place, kind: 'error', error: `must be ${expected}.` };
}

function describe(value: unknown): string {
  if (isString(value)) return JSON.stringify(maskUrl(value).slice(0, 80));
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (Array.isArray(value)) return 'a list';
  return isObject(value) ? 'an object' : `a ${typeof value}`;
}
