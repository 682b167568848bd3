import type { ASTNode, ConstDirectiveNode, DocumentNode } from 'graphql';
import {
  groupBy,
  namedType,
  type AccessRule,
  type Dialect,
  type FieldSet,
  type ListSize,
  type Lookup,
  type VariableArgument,
  type TypeKind,
} from '../../../supergraph/src/index.js';
import type { SourceText, SubgraphDefinition } from '../definition.js';
import type { SourceLocation } from '../report.js';

/*
 * One subgraph as it was read: every name is the subgraph's own. Dialect readers and
 * transformations annotate it; composing only reads it, so it can be kept between compositions.
 */

export interface Applied {
  /** The name in the specification that defines it, whatever `@link` calls it here. */
  name: string;
  readonly args: Readonly<Record<string, unknown>>;
  readonly node: ConstDirectiveNode;
}

export interface SourceElement {
  readonly name: string;
  /** Its name after renames, and before any prefix that settles a collision. */
  publicName: string;
  readonly description?: string;
  readonly applied: readonly Applied[];
  /** Present in extension files, which are parsed with their lines. */
  readonly node?: ASTNode;
  /** Hidden by this subgraph alone. Others that define the same element still show theirs. */
  ignored?: boolean;
  /** Takes no part in merging: plumbing, or a root field that is hidden. */
  dropped?: boolean;
  inaccessible?: boolean;
  profiles?: readonly string[];
  access?: readonly AccessRule[];
  /** Those of its tags that a contract excludes. */
  tags?: readonly string[];
  cost?: number;
  listSize?: ListSize;
}

export interface SourceInput extends SourceElement {
  readonly type: string;
  defaultValue?: string;
  /** Its default was written wrongly, so the subgraph may not know it. */
  hasMendedDefault?: boolean;
}

export interface SourceField extends SourceInput {
  readonly args: readonly SourceInput[];
  external?: boolean;
  /** Why Federation 1 overlooks that it is external, if no subgraph serves it. */
  externalPardon?: 'unused' | 'marked on its type';
  shareable?: boolean;
  isInKey?: boolean;
  requires?: FieldSet;
  filledArguments?: readonly VariableArgument[];
  provides?: FieldSet;
  override?: { readonly from: string; readonly label?: string };
  /** Resolved by the gateway's own code, on a type that a service returns. */
  computed?: boolean;
  /** The guards of a whitelist entry that leaves this root field as it is. */
  entryAccess?: readonly AccessRule[];
}

export interface SourceType extends SourceElement {
  readonly kind: TypeKind;
  description?: string;
  applied: readonly Applied[];
  readonly fields: Map<string, SourceField>;
  readonly interfaces: string[];
  readonly members: string[];
  readonly values: SourceElement[];
  readonly keys: FieldSet[];
  readonly lookups: Lookup[];
  /** Only extended here, never defined. */
  extension: boolean;
  root?: boolean;
  interfaceObject?: boolean;
  namespace?: boolean;
  /** The gateway's own stand-in for a service's type. */
  placeholder?: boolean;
  /** Defined by an extension file, and so unknown to the service. */
  definedInFile?: boolean;
  /** A field that the subgraph's files add reads one of its hidden fields. */
  hasHiddenInputs?: boolean;
  /** Worked out when it is first asked for. */
  signature?: Signature;
}

/** All that clients can tell of a type. */
export interface Signature {
  readonly digest: string;
  /** The types that it refers to, in an order that equal signatures share. */
  readonly references: readonly SourceType[];
}

export interface SourceDirective extends SourceElement {
  readonly args: readonly SourceInput[];
  readonly locations: readonly string[];
  readonly repeatable: boolean;
}

export type Operation = 'query' | 'mutation' | 'subscription';

export interface Definitions {
  description?: string;
  readonly types: Map<string, SourceType>;
  readonly directives: Map<string, SourceDirective>;
  readonly schemaApplied: Applied[];
  readonly roots: Partial<Record<Operation, SourceType>>;
}

export interface ExtensionFile {
  readonly source: SourceText;
  readonly document: DocumentNode;
}

/** What one extension file says about one type. */
export interface TypeExtension {
  /** As the file has it, with names as they are after renames. */
  readonly written: SourceType;
  /** The subgraph's own type of that name. Without one, it extends a type of the composed graph. */
  base: SourceType | undefined;
  /** The fields with `@delegate`. */
  readonly added: SourceField[];
  /** The other fields, each with the subgraph's own field of that name if there is one. */
  readonly annotated: Map<SourceField, SourceField | undefined>;
  locate(child?: Pick<SourceElement, 'name' | 'node'>): SourceLocation;
}

/** How a rule restricts an element. */
export type Restrictions = Pick<SourceElement, 'inaccessible' | 'profiles' | 'access' | 'tags'>;

/** A rule that hides or guards an element, and is written elsewhere than that element. */
export interface Rule {
  readonly kind: 'ignore' | 'file';
  /** The names as written: a type, then a field or an enum value, then an argument. */
  readonly path: readonly string[];
  readonly restrictions: Restrictions;
  readonly location: SourceLocation;
  /** Empty if nothing has those names. */
  readonly targets: readonly SourceElement[];
  /** If it names a type of its own subgraph, the subgraphs that have a part in that type. */
  readonly within?: readonly string[];
}

export class SourceSchema {
  readonly name: string;
  readonly description: string | undefined;
  readonly types: Map<string, SourceType>;
  readonly directives: Map<string, SourceDirective>;
  readonly schemaApplied: Applied[];
  readonly roots: Partial<Record<Operation, SourceType>>;
  readonly extensionFiles: ExtensionFile[] = [];
  readonly extensions: TypeExtension[] = [];
  /** The types that its extension files define. */
  readonly fileTypes = new Map<string, SourceType>();
  /** The rules that apply to its own elements. */
  readonly rules: Rule[] = [];
  /** Directives whose applications the supergraph keeps. */
  readonly keptDirectives = new Set<string>();
  /** The name of every directive that is applied somewhere. */
  readonly usedDirectives = new Set<string>();
  dialect: Dialect = 'plain';
  /** Taken for Federation only because it has `_entities` or `_service`. */
  isDialectDoubtful = false;
  /** Follows Apollo's rules in full: Federation 2, and Composite Schemas. */
  strict = false;
  removesRootTypes = false;
  ignoresAnything = false;
  private typesByPublicName: Map<string, SourceType[]> | undefined;

  constructor(
    readonly definition: SubgraphDefinition,
    definitions: Definitions,
  ) {
    this.name = definition.name;
    this.description = definitions.description;
    this.types = definitions.types;
    this.directives = definitions.directives;
    this.schemaApplied = definitions.schemaApplied;
    this.roots = definitions.roots;
  }

  /** The type that a reference names; undefined for a built-in scalar. */
  typeOf(reference: string): SourceType | undefined {
    return this.types.get(namedType(reference));
  }

  /** The type that has this name after renames. One that is shown comes before a hidden one. */
  typeKnownAs(name: string): SourceType | undefined {
    this.typesByPublicName ??= groupBy(this.types.values(), ({ publicName }) => publicName);
    const types = (this.typesByPublicName.get(name) ?? []).filter(({ dropped }) => !dropped);
    const type = knownAs(types.length > 1 ? types.filter(({ root }) => !root) : types, name);
    return type && !type.ignored ? type : (this.fileTypes.get(name) ?? type);
  }

  possibleTypes(type: SourceType): SourceType[] {
    if (type.kind === 'object') return [type];
    if (type.kind === 'union') return type.members.flatMap((name) => this.types.get(name) ?? []);
    return [...this.types.values()].filter(
      ({ kind, interfaces }) => kind === 'object' && interfaces.includes(type.name),
    );
  }

  locate(type?: { name: string }, child?: { name: string }): SourceLocation {
    const coordinate = type && (child ? `${type.name}.${child.name}` : type.name);
    return { subgraph: this.name, source: this.definition.schema, coordinate };
  }

  *fields(): Generator<[SourceType, SourceField]> {
    for (const type of this.types.values())
      for (const field of type.fields.values()) yield [type, field];
  }
}

/** Calls `visit` for each type, field, argument and enum value. */
export function eachElement(
  types: Iterable<SourceType>,
  visit: (element: SourceElement, type: SourceType, child?: SourceElement) => void,
): void {
  for (const type of types) {
    visit(type, type);
    for (const value of type.values) visit(value, type, value);
    for (const field of type.fields.values()) {
      visit(field, type, field);
      for (const argument of field.args) visit(argument, type, field);
    }
  }
}

/** The field that has this public name. One renamed to it comes before a hidden one that had it. */
export function fieldKnownAs(type: SourceType, name: string): SourceField | undefined {
  return knownAs(
    [...type.fields.values()].filter(({ publicName }) => publicName === name),
    name,
  );
}

function knownAs<Item extends SourceElement>(
  namesakes: readonly Item[],
  name: string,
): Item | undefined {
  const shown = namesakes.filter(({ ignored }) => !ignored);
  return shown.find((item) => item.name !== name) ?? shown.at(0) ?? namesakes.at(0);
}

/** Whether an element takes part in merging, and its subgraph has not hidden it. */
export function isShown({ ignored, dropped }: SourceElement): boolean {
  return !ignored && !dropped;
}

/** Hides an element. Nothing reads a hidden root field but a call, so it leaves the merge. */
export function ignore(element: SourceElement, parent?: SourceType): void {
  element[parent?.root ? 'dropped' : 'ignored'] = true;
}

export function applied(element: SourceElement, name: string): Applied | undefined {
  return element.applied.find((directive) => directive.name === name);
}

export function allApplied(element: SourceElement, name: string): Applied[] {
  return element.applied.filter((directive) => directive.name === name);
}

/** All its tags: those written on it, and the excluded ones that rules have put there. */
export function tagsOf(element: SourceElement): string[] {
  const written = allApplied(element, 'tag').map(({ args }) => args.name);
  return [...written.filter((name) => typeof name === 'string'), ...(element.tags ?? [])];
}

/** A directive argument that must be a string. */
export function textArgument({ name, args }: Applied, argument: string): string {
  const value = args[argument];
  if (typeof value === 'string') return value;
  throw new Error(`@${name} needs the argument "${argument}" as a string.`);
}

export function optionalText(directive: Applied, argument: string): string | undefined {
  return directive.args[argument] == null ? undefined : textArgument(directive, argument);
}

/** GraphQL reads a single value as a list of one. */
export function asList(value: unknown): unknown[] {
  if (value == null) return [];
  return Array.isArray(value) ? (value as unknown[]) : [value];
}
