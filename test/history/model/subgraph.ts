export const GUARDS = ['authenticated', 'scope', 'policy'] as const;
export type Guard = (typeof GUARDS)[number];
/** `staff` is a visibility profile. */
export type Effect = Guard | 'staff' | 'inaccessible' | 'ignore';
export type Dialect = 'plain' | 'federation' | 'stitching';
export type Kind = 'object' | 'entity' | 'interface' | 'union' | 'enum' | 'input' | 'scalar';

/** The author of what the gateway's own extension file holds. */
export const GATEWAY = 'gateway';
/** The one field of every interface. */
export const INTERFACE_FIELD = 'label';
/** The one root field that subgraphs of merging dialects may have in common. */
export const SHARED_ROOT = 'health';

export interface Element {
  name: string;
  rename?: string;
  effects: Effect[];
  /** Its directives stand in the service's extension file, not in its SDL. */
  inFile?: boolean;
}

export interface Field extends Element {
  type: string;
  /** The type of its one argument. */
  argument?: string;
  /** Another subgraph's field of this entity. */
  requires?: string;
}

export interface Type extends Element {
  service: string;
  kind: Kind;
  fields: Field[];
  /** A union's members, an interface's implementation, or an enum's values. */
  members: string[];
  oneOf?: boolean;
}

/** A field with `@delegate`. As in a file, only the path uses the names from before renames. */
export interface Delegate {
  author: string;
  /** The service whose type it extends. */
  host: string;
  on: string;
  name: string;
  target: string;
  path: string[];
  returns: string;
  argument?: string;
  /** The parent's field that it reads with `$fields:`. */
  input?: string;
  effects: Effect[];
}

/** A rule on a service's field, written by someone else. Only `ignore` uses the names in the SDL. */
export interface OutsideRule {
  service: string;
  type: string;
  field: string;
  effect: Effect;
}

export interface ExtensionFile {
  delegates: Delegate[];
  rules: OutsideRule[];
}

export type Fault =
  | { kind: 'syntax' | 'unknown type' | 'wrong path' }
  | { kind: 'misspelt directive' | 'letter case'; type: string; field: string }
  /** The SDL has a new name for a field or its type, and the rules on it still have the old one. */
  | { kind: 'renamed field' | 'renamed type'; type: string; field: string };

/** One version of a service. */
export interface Subgraph extends ExtensionFile {
  name: string;
  label: string;
  dialect: Dialect;
  /** `Query` comes first. */
  types: Type[];
  whitelist?: boolean;
  fault?: Fault;
}

export interface Gateway extends ExtensionFile {
  /** The order of `RemoteSchemas`. */
  listed: string[];
  remoteRules: OutsideRule[];
}

export const copy = <T>(value: T): T => JSON.parse(JSON.stringify(value));
export const same = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);
export const named = <T extends { name: string }>(items: readonly T[], name?: string) =>
  items.find((item) => item.name === name);

/** The name that an element asks for. A collision may still prefix it. */
export const wanted = (element: Element) => element.rename ?? element.name;
export const isIgnored = (element?: Element) => element?.effects.includes('ignore') ?? false;
export const isHidden = (element: Element) =>
  isIgnored(element) || element.effects.includes('inaccessible');
export const isGuard = (effect: Effect): effect is Guard => GUARDS.some((one) => one === effect);
export const isRoot = (type: Type) => type.name === 'Query';
export const isAbstract = (type?: Type) => type?.kind === 'union' || type?.kind === 'interface';
export const isText = (field: Field) => field.type === 'String' && !field.argument;

/** The element that an extension file means by this name. */
export const written = <T extends Element>(items: readonly T[], name?: string) =>
  items.find((item) => wanted(item) === name && !isIgnored(item));

/** How an extension file of this subgraph refers to one of its types. */
export function writtenName({ types }: Subgraph, name: string): string {
  return named(types, name)?.rename ?? name;
}

/** Every value holds the origin of each field on the way to it, and of each input. */
export const originOf = (type: Type, field: Field) => `${type.service}.${type.name}.${field.name}`;

export function trailOf(parent: string, origin: string, input: unknown): string {
  const text = typeof input === 'string' ? input : JSON.stringify(input);
  return `${parent}/${origin}${input == null ? '' : `(${text})`}`;
}

/** The field that a rule names, if the service has it. */
export function fieldOfRule({ types }: Subgraph, rule: OutsideRule): Field | undefined {
  const find = rule.effect === 'ignore' ? named : written;
  return find(find(types, rule.type)?.fields ?? [], rule.field);
}

/** What is served while both run: what both have, under the rules of either and the older's names. */
export function intersect(older: Subgraph, newer: Subgraph): Subgraph {
  const common = <T extends Element | Delegate>(olds: T[], news: T[]): T[] =>
    olds.flatMap((item) => {
      const other = named(news, item.name);
      return other ? [{ ...item, effects: [...new Set([...item.effects, ...other.effects])] }] : [];
    });
  return {
    ...older,
    whitelist: older.whitelist || newer.whitelist,
    types: common(older.types, newer.types).map((type) => ({
      ...type,
      fields: common(type.fields, named(newer.types, type.name)!.fields),
    })),
    delegates: common(delegatesOf(older, newer), delegatesOf(newer, older)),
    rules: [...older.rules, ...newer.rules],
  };
}

/** A version without a whitelist counts as having the other's entries for the root fields that it shows. */
function delegatesOf(version: Subgraph, other: Subgraph): Delegate[] {
  if (version.whitelist || !other.whitelist) return version.delegates;
  const implied = other.delegates.filter(({ on, target, name, path }) => {
    const field = named(version.types[0].fields, name);
    const isShown = field && !isHidden(field) && !isIgnored(named(version.types, field.type));
    const isEntry = on === 'Query' && target === version.name && same(path, [name]);
    return isEntry && isShown && wanted(field) === name && !named(version.delegates, name);
  });
  return [...implied, ...version.delegates];
}
