import { isInputObjectType, isSpecifiedScalarType, isUnionType, print } from 'graphql';
import type { StitchSetting } from '../../../libs/composer/src/index.js';
import { Random } from '../../support/random.js';
import type { Piece } from './piece.js';
import { fieldsOf, INPUT_FIELDS, ROOTS, schema, stepsOf } from './schema.js';
import type { World } from './world.js';

export interface FieldDraft {
  args: string[];
  directives: string[];
}

export interface TypeDraft {
  keyword: string;
  interfaces: string[];
  directives: string[];
  fields: Map<string, FieldDraft>;
  /** Whole definitions of fields that the uncut schema lacks. */
  extraFields: string[];
  /** Of a union. */
  members?: string[];
}

export interface DraftContext {
  random: Random;
  world: World;
  pieces: Piece[];
  /** The share of names that a subgraph spells in its own way. */
  renameRate: number;
}

/** A subgraph being written. Maps are keyed by public names; text holds the subgraph's own. */
export class Draft {
  readonly types = new Map<string, TypeDraft>();
  readonly definitions: string[] = [];
  readonly extensions: string[] = [];
  readonly transformations: string[] = [];
  readonly stitch: StitchSetting[] = [];
  /** By coordinate; what is missing here is answered by the world. */
  readonly resolvers = new Map<string, (parent: any, args: any) => unknown>();
  private readonly leavesAndInputs = new Set<string>();
  private readonly salt: number;

  constructor(
    readonly piece: Piece,
    readonly context: DraftContext,
  ) {
    this.salt = context.random.next();
    for (const [name, { fields }] of piece.objects) this.addType('type', name, [...fields.keys()]);
    for (const [name, members] of piece.abstracts) this.addAbstract(name, [...members]);
    if (!this.types.has('Query')) this.addType('type', 'Query', []);
  }

  own(name: string): string {
    const { dialect, name: subgraph } = this.piece;
    if (ROOTS.includes(name) && (this.piece.isFederation || dialect === 'bramble')) return name;
    if (name === 'id' && dialect === 'bramble') return name;
    // `@require` names other subgraphs' fields, which this one's renames do not cover.
    const isInput = () => [...INPUT_FIELDS].some((coordinate) => coordinate.endsWith(`.${name}`));
    if (dialect === 'composite' && isInput()) return name;
    const renamed = new Random(`${this.salt} ${name}`).chance(this.context.renameRate);
    return renamed ? `${name}_${subgraph}` : name;
  }

  publicName(own: string): string {
    return own.replace(new RegExp(`_${this.piece.name}$`), '');
  }

  /** A type reference in own names. Leaves and inputs are defined on first use. */
  reference(type: unknown): string {
    return String(type).replace(/\w+/, (name) => {
      const named = schema.getType(name)!;
      if (isSpecifiedScalarType(named)) return name;
      if (!this.piece.objects.has(name) && !this.piece.abstracts.has(name)) this.define(name);
      return this.own(name);
    });
  }

  /** An argument or input field. */
  inputValue({ name, type, astNode }: any): string {
    const fallback = astNode.defaultValue ? ` = ${print(astNode.defaultValue)}` : '';
    return `${this.own(name)}: ${this.reference(type)}${fallback}`;
  }

  /** Dotted paths as a selection set in own names: `a.b` and `a.c` are `a { b c }`. */
  selection(...paths: string[]): string {
    const fields = [...new Set(paths.map((path) => path.split('.')[0]))].map((name) => {
      const below = paths
        .filter((path) => path.startsWith(`${name}.`))
        .map((path) => path.slice(name.length + 1));
      return this.own(name) + (below.length > 0 ? ` { ${this.selection(...below)} }` : '');
    });
    return fields.join(' ');
  }

  field(type: string, field: string): FieldDraft {
    return this.types.get(type)!.fields.get(field)!;
  }

  /** Adds a query field, whose name is the first word of its definition. */
  addRoot(definition: string, resolve: (args: any) => unknown): void {
    this.types.get('Query')!.extraFields.push(definition);
    this.resolvers.set(`Query.${/\w+/.exec(definition)![0]}`, (_, args) => resolve(args));
  }

  /** Whether another subgraph also serves the field, on its own or through `@provides`. */
  isShared(type: string, field: string): boolean {
    const provides = (other: Piece) =>
      [...other.objects.values()]
        .flatMap(({ fields }) => [...fields.values()].flatMap((share) => share.provides ?? []))
        .flatMap((provision) => stepsOf(provision.type, provision.path))
        .some((step) => step[0] === type && step[1] === field);
    return this.context.pieces.some(
      (other) => other !== this.piece && (other.owns(type, field) || provides(other)),
    );
  }

  print(): string {
    const roots = ROOTS.filter((name) => this.types.has(name));
    const operations = roots.map((name) => `${name.toLowerCase()}: ${this.own(name)}`);
    const hasOwnRoots = roots.some((name) => this.own(name) !== name);
    const types = [...this.types].flatMap(([name, type]) => this.printType(name, type));
    const head = hasOwnRoots ? [`schema { ${operations.join(' ')} }`] : [];
    return [...head, ...this.definitions, ...types].join('\n');
  }

  private printType(name: string, type: TypeDraft): string[] {
    const interfaces = type.interfaces.length ? [`implements ${type.interfaces.join(' & ')}`] : [];
    const head = [type.keyword, this.own(name), ...interfaces, ...type.directives].join(' ');
    if (type.members) return [`${head} = ${type.members.join(' | ')}`];
    const fields = [...type.fields].map(([field, { args, directives }]) => {
      const list = args.length ? `(${args.join(', ')})` : '';
      const result = this.reference(fieldsOf(name)[field].type);
      return [`${this.own(field)}${list}: ${result}`, ...directives].join(' ');
    });
    fields.push(...type.extraFields);
    if (fields.length === 0) return [];
    return [`${head} {\n  ${fields.join('\n  ')}\n}`];
  }

  private addType(keyword: string, name: string, fieldNames: string[]): void {
    const fields = new Map<string, FieldDraft>();
    for (const field of fieldNames) {
      const { args, type } = fieldsOf(name)[field];
      this.reference(type);
      fields.set(field, { args: args.map((arg) => this.inputValue(arg)), directives: [] });
      // A field's new name spreads to its interface by itself.
      if (keyword === 'type') this.renameField(name, field);
      for (const arg of args) this.renameArgument(name, field, arg.name);
    }
    this.types.set(name, { keyword, interfaces: [], directives: [], fields, extraFields: [] });
    if (!ROOTS.includes(name)) this.renameType(name);
  }

  private addAbstract(name: string, members: string[]): void {
    if (isUnionType(schema.getType(name))) {
      this.addType('union', name, []);
      this.types.get(name)!.members = members.map((member) => this.own(member));
      return;
    }
    this.addType('interface', name, this.piece.interfaceFields(name));
    for (const member of members) this.types.get(member)!.interfaces.push(this.own(name));
  }

  private define(name: string): void {
    if (this.leavesAndInputs.has(name)) return;
    this.leavesAndInputs.add(name);
    this.renameType(name);
    const type = schema.getType(name)!;
    if (isInputObjectType(type)) {
      const fields = Object.values(type.getFields());
      for (const field of fields) this.renameField(name, field.name);
      const body = fields.map((field) => this.inputValue(field)).join('  ');
      this.definitions.push(`input ${this.own(name)} { ${body} }`);
    } else {
      this.definitions.push(
        print(type.astNode!).replace(name, this.own(name)).replace(/\s+/g, ' '),
      );
    }
  }

  private renameType(name: string): void {
    if (this.own(name) === name) return;
    this.transformations.push(
      `@_renameType(typeName: "${this.own(name)}", newTypeName: "${name}")`,
    );
  }

  private renameField(type: string, field: string): void {
    if (this.own(field) === field) return;
    this.transformations.push(
      `@_renameField(${this.place(type, field)}, newFieldName: "${field}")`,
    );
  }

  private renameArgument(type: string, field: string, name: string): void {
    if (this.own(name) === name) return;
    const names = `argumentName: "${this.own(name)}", newArgumentName: "${name}"`;
    this.transformations.push(`@_renameArgument(${this.place(type, field)}, ${names})`);
  }

  private place(type: string, field: string): string {
    return `typeName: "${this.own(type)}", fieldName: "${this.own(field)}"`;
  }
}
