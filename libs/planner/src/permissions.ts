import { createHash } from 'node:crypto';
import {
  ROOT_TYPES,
  type Element,
  type Supergraph,
  type TypeModel,
} from '../../supergraph/src/index.js';

/** The fields allowed at one place in a response: all and everything below, or those named. */
export type Allowed = '*' | ReadonlyMap<string, Allowed>;

export function allowedBelow(allowed: Allowed, fieldName: string): Allowed | undefined {
  return allowed === '*' ? allowed : allowed.get(fieldName);
}

/** What a role may ask for, as paths of field names. */
export class Permissions {
  /** Equal for equal permissions. */
  readonly key: string;

  private constructor(readonly allowed: Allowed) {
    this.key = createHash('sha256').update(print(allowed)).digest('base64');
  }

  /** Reads Bramble's format: `{ "query": { "items": ["id"] }, "mutation": "*" }`. */
  static parse(json: unknown): Permissions {
    const allowed = read(json, 'The permissions');
    for (const name of allowed === '*' ? [] : allowed.keys()) {
      if (Object.hasOwn(ROOT_TYPES, name)) continue;
      throw new Error(
        `The permissions name "${name}". Their keys are query, mutation and subscription.`,
      );
    }
    return new Permissions(allowed);
  }

  static union(all: readonly Permissions[]): Permissions {
    return new Permissions(
      all.map(({ allowed }) => allowed).reduce(unite, new Map<string, Allowed>()),
    );
  }

  /** Tells which elements introspection may show: a field, if any path allows it. */
  filterFor({ types, model }: Supergraph): (element: Element) => boolean {
    const denied = new Set<Element>();
    for (const type of model.types.values()) {
      if (type.kind !== 'input') for (const field of type.fields.values()) denied.add(field);
    }
    const fullyAllowed = new Set<TypeModel>();
    const pending = Object.entries(ROOT_TYPES).map(
      ([operation, name]) => [types.find(name), allowedBelow(this.allowed, operation)] as const,
    );
    for (const [declared, allowed] of pending) {
      if (!declared || !allowed || fullyAllowed.has(declared)) continue;
      if (allowed === '*') fullyAllowed.add(declared);
      for (const type of new Set([
        declared,
        ...types.possibleTypes(declared).map((name) => types.get(name)),
      ])) {
        for (const field of type.fields.values()) {
          const below = allowedBelow(allowed, field.name);
          if (!below || field.hidden) continue;
          denied.delete(field);
          for (const name of type.interfaces)
            denied.delete(types.get(name).fields.get(field.name) ?? field);
          pending.push([types.find(field.type), below]);
        }
      }
    }
    return (element) => !denied.has(element);
  }
}

function read(json: unknown, place: string): Allowed {
  if (json === '*') return json;
  if (Array.isArray(json) && json.every((name) => typeof name === 'string')) {
    return new Map(json.map((name) => [name, '*']));
  }
  if (typeof json !== 'object' || json === null || Array.isArray(json)) {
    throw new Error(`${place} must be "*", a list of field names, or an object of them.`);
  }
  const prefix = place.includes(' ') ? '' : `${place}.`;
  return new Map(Object.entries(json).map(([name, below]) => [name, read(below, prefix + name)]));
}

function unite(left: Allowed, right: Allowed): Allowed {
  if (left === '*' || right === '*') return '*';
  const united = new Map(left);
  for (const [name, below] of right) united.set(name, unite(left.get(name) ?? below, below));
  return united;
}

function print(allowed: Allowed): string {
  if (allowed === '*') return allowed;
  return `{${[...allowed]
    .map(([name, below]) => JSON.stringify(name) + print(below))
    .sort()
    .join()}}`;
}
