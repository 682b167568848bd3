import {
  copy,
  fieldOfRule,
  isGuard,
  isHidden,
  isIgnored,
  isRoot,
  named,
  originOf,
  wanted,
  written,
} from './subgraph.js';
import type { Delegate, Effect, Field, Gateway, Guard, Subgraph, Type } from './subgraph.js';

export interface Caller {
  name: string;
  passes: Guard[];
  isStaff?: boolean;
}

export interface Segment {
  type: Type;
  field: Field;
}

/** A field that clients should see, from a schema or a file. */
export interface Exposed {
  author: string;
  name: string;
  parent: Type;
  /** One segment, unless it is delegated. */
  path: Segment[];
  delegate?: Delegate;
  returns?: Type;
  argument?: Type;
}

/** What a set of subgraphs exposes, and under which rules. It knows nothing of public names. */
export class Graph {
  /** With the rules of others entered on their fields. */
  readonly subgraphs: Subgraph[];
  readonly types: Type[];
  readonly delegates: Delegate[];
  private readonly fields = new Map<Type, Exposed[]>();

  constructor(
    subgraphs: Subgraph[],
    readonly gateway: Gateway,
  ) {
    this.subgraphs = copy(subgraphs);
    this.types = this.subgraphs.flatMap(({ types }) => types);
    this.delegates = [gateway, ...subgraphs].flatMap(({ delegates }) => delegates);
    for (const rule of this.rules) {
      const subgraph = named(this.subgraphs, rule.service);
      if (subgraph) fieldOfRule(subgraph, rule)?.effects.push(rule.effect);
    }
  }

  get rules() {
    const { gateway, subgraphs } = this;
    return [...gateway.remoteRules, ...[gateway, ...subgraphs].flatMap(({ rules }) => rules)];
  }

  merges(service: string): boolean {
    return (named(this.subgraphs, service)?.dialect ?? 'plain') !== 'plain';
  }

  typeOf(service: string, name?: string): Type | undefined {
    return named(named(this.subgraphs, service)?.types ?? [], name);
  }

  hostOf({ host, on }: Delegate): Type | undefined {
    return written(named(this.subgraphs, host)?.types ?? [], on);
  }

  /** The type, and for an entity its parts in other subgraphs. */
  partsOf(type: Type): Type[] {
    if (type.kind !== 'entity') return [type];
    const others = this.types.filter((other) => other !== type && other.kind === 'entity');
    return [type, ...others.filter((other) => wanted(other) === wanted(type))];
  }

  /** Undefined if the target lacks a segment. */
  pathOf({ target, path }: Delegate): Segment[] | undefined {
    const segments: Segment[] = [];
    let type = this.typeOf(target, 'Query');
    for (const name of path) {
      const field = named(type?.fields ?? [], name);
      if (!type || !field) return undefined;
      segments.push({ type, field });
      type = this.typeOf(target, field.type);
    }
    return segments;
  }

  /** The field of this object that `@requires` or `$fields:` reads. */
  inputOf(parent: Type, name?: string): Segment | undefined {
    const [own, ...others] = this.partsOf(parent);
    for (const type of name ? [own, ...others] : []) {
      const field =
        written(type.fields, name) ?? (type === own ? named(type.fields, name) : undefined);
      if (field && wanted(field) === name) return { type, field };
    }
    return undefined;
  }

  fieldsOf(parent: Type): Exposed[] {
    if (!this.fields.has(parent)) this.fields.set(parent, this.expose(parent));
    return this.fields.get(parent)!;
  }

  private expose(parent: Type): Exposed[] {
    const { service } = parent;
    const expose = (author: string, name: string, path: Segment[], delegate?: Delegate) => {
      const { type, field } = path.at(-1)!;
      const takesArgument = !delegate || delegate.argument;
      const argument = takesArgument ? this.typeOf(type.service, field.argument) : undefined;
      const returns = this.typeOf(type.service, field.type);
      return { author, name, parent, path, delegate, returns, argument };
    };
    const isClosed = isRoot(parent) && named(this.subgraphs, service)!.whitelist;
    return [
      ...(isClosed ? [] : parent.fields)
        .filter((field) => !isHidden(field) && !isIgnored(this.typeOf(service, field.type)))
        .map((field) => expose(service, wanted(field), [{ type: parent, field }])),
      ...this.delegates
        .filter((delegate) => this.hostOf(delegate) === parent)
        .map((one) => expose(one.author, one.name, this.pathOf(one)!, one)),
    ];
  }

  /** The types that a client reaches through the fields that `next` gives. */
  reach(next = (type: Type) => this.fieldsOf(type)): Set<Type> {
    const reached = new Set(this.types.filter(isRoot));
    for (const type of reached) {
      const others = [
        ...this.partsOf(type),
        ...this.membersOf(type),
        ...this.interfacesOf(type),
        ...next(type).flatMap(({ returns, argument }) => [returns, argument]),
      ];
      for (const other of others) if (other) reached.add(other);
    }
    return reached;
  }

  membersOf({ service, kind, members }: Type): Type[] {
    return kind === 'enum' ? [] : members.map((name) => this.typeOf(service, name)!);
  }

  interfacesOf({ service, name }: Type): Type[] {
    return this.types.filter(
      (type) => type.service === service && type.kind === 'interface' && type.members[0] === name,
    );
  }

  isVisible({ path, delegate }: Exposed, { isStaff }: Caller): boolean {
    const effects = path.flatMap(({ type, field }, index) => [
      // A root field called with a bound argument is a lookup, and passes no visibility on.
      ...(index === 0 && delegate?.input ? [] : field.effects),
      ...this.effectsOfResult({ type, field }),
    ]);
    return isStaff || ![...effects, ...(delegate?.effects ?? [])].includes('staff');
  }

  isAllowed(exposed: Exposed, { passes }: Caller): boolean {
    return this.guardsOf(exposed).every((guard) => passes.includes(guard));
  }

  /** The origins of all that a caller may come to see. */
  readableBy(caller: Caller): Set<string> {
    // Types of one name may be one type, and then have each other's delegated fields.
    const open = (type: Type) =>
      this.types
        .filter((other) => wanted(other) === wanted(type))
        .flatMap((other) => this.fieldsOf(other).filter((one) => other === type || one.delegate))
        .filter((exposed) => this.isVisible(exposed, caller) && this.isAllowed(exposed, caller));
    const origins = new Set<string>();
    const add = (segment?: Segment): void => {
      if (!segment) return;
      origins.add(originOf(segment.type, segment.field));
      add(this.inputOf(segment.type, segment.field.requires));
    };
    for (const type of this.reach(open)) {
      for (const { path, delegate } of open(type)) {
        [...path, this.inputOf(type, delegate?.input)].forEach(add);
      }
    }
    return origins;
  }

  private guardsOf({ parent, path, delegate }: Exposed): Guard[] {
    const onPath = path.flatMap((segment) => this.guardsOfSegment(segment));
    if (!delegate) return onPath;
    const entries = this.delegates.filter(
      (entry) => this.isEntry(entry) && entry.target === delegate.target,
    );
    const ofEntries = entries
      .filter(({ author, path }) => author !== delegate.author && path[0] === delegate.path[0])
      .flatMap(({ effects }) => effects.filter(isGuard));
    return [...onPath, ...ofEntries, ...this.ownOrInherited(delegate, parent, delegate.input)];
  }

  /** Whether it lists one of its own service's root fields in a whitelist. */
  isEntry({ author, target, on, path }: Delegate): boolean {
    const isListing = author === target && on === 'Query' && path.length === 1;
    return isListing && named(this.subgraphs, author)!.whitelist === true;
  }

  private guardsOfSegment(segment: Segment): Guard[] {
    const { type, field } = segment;
    const ofResult = this.effectsOfResult(segment).filter(isGuard);
    return [...ofResult, ...this.ownOrInherited(field, type, field.requires)];
  }

  private ownOrInherited({ effects }: Field | Delegate, parent: Type, inputName?: string): Guard[] {
    const input = this.inputOf(parent, inputName);
    const own = effects.filter(isGuard);
    return own.length > 0 || !input ? own : this.guardsOfSegment(input);
  }

  private effectsOfResult({ type, field }: Segment): Effect[] {
    const result = this.typeOf(type.service, field.type);
    return result ? this.partsOf(result).flatMap(({ effects }) => effects) : [];
  }
}
