import { isAbstractType, isObjectType } from 'graphql';
import { fieldsOf, type Input, KEYS, returnTypeOf, schema } from './schema.js';
import { membersOf } from './world.js';

export type Dialect =
  'federation1' | 'federation2' | 'stitching' | 'bramble' | 'composite' | 'plain';

/** A path that comes with a field's value, if that is of this type. */
export interface Provision {
  type: string;
  path: string;
}

export interface FieldShare {
  /** An external field is only declared; an overridden one has moved and must not be asked. */
  role: 'owned' | 'external' | 'overridden';
  requires?: Input[];
  provides?: Provision[];
  overrides?: string;
  /** On both ends of a progressive override: the field has moved only while this label is on. */
  label?: string;
}

export interface TypeShare {
  fields: Map<string, FieldShare>;
  keys: string[][];
  resolvable: boolean;
}

/** One subgraph's share of the uncut schema, in public names and in no dialect's syntax. */
export class Piece {
  readonly objects = new Map<string, TypeShare>();
  /** Interfaces and unions, with the members that they have here. */
  readonly abstracts = new Map<string, Set<string>>();
  /** Fields of entities that live elsewhere, which a plain subgraph serves through `@delegate`. */
  readonly delegated: [string, string][] = [];

  /** Whether `Product` is an interface with a key here, for another piece's interface object. */
  hasInterfaceKey = false;
  /** The fields that read an ancestor here, by coordinate. */
  readonly contextual: string[] = [];

  constructor(
    readonly name: string,
    readonly dialect: Dialect,
  ) {}

  get isFederation(): boolean {
    return this.dialect.startsWith('federation');
  }

  field(type: string, field: string): FieldShare | undefined {
    return this.objects.get(type)?.fields.get(field);
  }

  owns(type: string, field: string): boolean {
    return this.field(type, field)?.role === 'owned';
  }

  addObject(type: string): TypeShare {
    if (!this.objects.has(type)) {
      this.objects.set(type, { fields: new Map(), keys: [], resolvable: false });
    }
    return this.objects.get(type)!;
  }

  addField(type: string, field: string, role: FieldShare['role'] = 'owned'): FieldShare {
    const { fields } = this.addObject(type);
    if (!fields.has(field)) {
      fields.set(field, { role });
      this.addReturnType(type, field);
    }
    return fields.get(field)!;
  }

  addMembers(abstract: string, members: string[]): void {
    if (!this.abstracts.has(abstract)) this.abstracts.set(abstract, new Set());
    for (const member of members) {
      this.abstracts.get(abstract)!.add(member);
      this.addObject(member);
    }
  }

  /** Entities and the root come without fields; a value type comes whole unless already begun. */
  addReturnType(parent: string, field: string): void {
    const name = returnTypeOf(parent, field);
    const type = schema.getType(name);
    if (this.objects.has(name)) return;
    if (isAbstractType(type)) this.addMembers(name, membersOf(`${parent}.${field}`, name));
    if (!isObjectType(type)) return;
    this.addObject(name);
    if (name in KEYS || name === 'Query') return;
    for (const child of Object.keys(fieldsOf(name))) this.addField(name, child);
  }

  /** The fields of an interface that all its members serve here. */
  interfaceFields(name: string): string[] {
    const members = [...this.abstracts.get(name)!];
    return Object.keys(fieldsOf(name)).filter((field) =>
      members.every((member) => this.owns(member, field)),
    );
  }

  lookups(): { type: string; key: string[] }[] {
    return [...this.objects]
      .filter(([, share]) => share.resolvable)
      .flatMap(([type, share]) => share.keys.map((key) => ({ type, key })));
  }
}
