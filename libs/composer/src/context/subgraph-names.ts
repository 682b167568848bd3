import {
  namedType,
  withNamedType,
  type FieldSet,
  type Lookup,
  type VariableArgument,
  type ValueTemplate,
} from '../../../supergraph/src/index.js';
import {
  isShown,
  type SourceElement,
  type SourceField,
  type SourceSchema,
  type SourceType,
} from '../source/source-schema.js';

/** Finds the subgraph's field that a name in a template stands for. */
export type FieldFinder = (type: SourceType | undefined, name: string) => SourceField | undefined;

const byOwnName: FieldFinder = (type, name) => type?.fields.get(name);

/** A subgraph within one composition: which of its elements take part, and under which names. */
export class SubgraphNames {
  readonly name: string;
  /** What stands before a name that it lost to another subgraph. */
  readonly prefix: string;
  /** The types that clients can reach. */
  readonly exposedTypes = new Set<SourceType>();
  /** The types that stay in the public schema even if no field leads to them. */
  readonly pinnedTypes = new Set<SourceType>();
  /** The hidden fields that keys or inputs read. No other hidden field is in the supergraph. */
  readonly neededFields = new Set<SourceField>();
  /** The name of each of its types that is in the supergraph. */
  readonly typeNames = new Map<SourceType, string>();
  /** The fields whose name in the supergraph is not the one that they asked for. */
  readonly fieldNames = new Map<SourceField, string>();

  constructor(readonly schema: SourceSchema) {
    this.name = schema.name;
    this.prefix = `${this.name.replace(/\W/g, '_').replace(/^(\d|_+)/, 's$1')}_`;
  }

  /** A merging subgraph that hides nothing is merged whole, as its own system would do. */
  get mergesWhole(): boolean {
    return this.schema.dialect !== 'plain' && !this.schema.ignoresAnything;
  }

  /** Whether a type has a say in what the merged type shows. */
  contributes(type: SourceType): boolean {
    return (
      this.exposedTypes.has(type) || (this.mergesWhole && isShown(type) && !type.definedInFile)
    );
  }

  shows(type: SourceType, element: SourceElement): boolean {
    return isShown(element) && this.contributes(type);
  }

  /** Whether a field is in the supergraph, shown or not. */
  keeps(type: SourceType, field: SourceField): boolean {
    return this.shows(type, field) || this.neededFields.has(field);
  }

  /** A type that is not in the supergraph gets a name that is no other subgraph's. */
  typeName(ownName: string): string {
    const type = this.schema.types.get(ownName);
    return type ? (this.typeNames.get(type) ?? this.prefix + type.publicName) : ownName;
  }

  fieldName(field: SourceField): string {
    return this.fieldNames.get(field) ?? field.publicName;
  }

  reference(ownType: string): string {
    const ownName = namedType(ownType);
    const name = this.typeName(ownName);
    return name === ownName ? ownType : withNamedType(ownType, name);
  }

  /** A field that the subgraph does not declare is taken to be named as it is in public. */
  fieldSet(type: SourceType | undefined, set: FieldSet): FieldSet {
    return set.map((selection) => {
      const { field, result, on } = this.selected(type, selection);
      return {
        name: field ? this.fieldName(field) : selection.name,
        arguments: selection.arguments?.map((node) => {
          const value = field?.args.find(({ name }) => name === node.name.value)?.publicName;
          return value ? { ...node, name: { ...node.name, value } } : node;
        }),
        on,
        selections: selection.selections && this.fieldSet(result, selection.selections),
      };
    });
  }

  slots(
    type: SourceType | undefined,
    slots: readonly VariableArgument[],
    find = byOwnName,
  ): VariableArgument[] {
    return slots.map((slot) => ({ ...slot, value: this.template(type, slot.value, find) }));
  }

  lookup(type: SourceType, lookup: Lookup): Lookup {
    return {
      ...lookup,
      via: lookup.via && this.typeName(lookup.via),
      key: this.fieldSet(type, lookup.key),
      call: lookup.call?.map((segment) => ({ ...segment, slots: this.slots(type, segment.slots) })),
    };
  }

  private template(
    type: SourceType | undefined,
    template: ValueTemplate,
    find: FieldFinder,
  ): ValueTemplate {
    switch (template.kind) {
      case 'field': {
        const { field, result, on } = this.selected(type, template, find);
        const select = template.select && this.template(result, template.select, find);
        return { ...template, name: field ? this.fieldName(field) : template.name, on, select };
      }
      case 'object': {
        const fields = template.fields.map(({ name, value }) => ({
          name,
          value: this.template(type, value, find),
        }));
        return { ...template, fields };
      }
      case 'scopedContextData': {
        const ancestors = template.ancestors?.map(({ on, value }) => ({
          on: on.map((name) => this.typeName(name)),
          value: this.template(this.schema.types.get(on[0]), value, find),
        }));
        return { ...template, ancestors };
      }
      case 'list':
      case 'first':
        return {
          ...template,
          items: template.items.map((item) => this.template(type, item, find)),
        };
      default:
        return template;
    }
  }

  private selected(
    type: SourceType | undefined,
    { name, on }: { name: string; on?: readonly string[] },
    find = byOwnName,
  ): { field?: SourceField; result?: SourceType; on?: string[] } {
    const field = find(on ? this.schema.types.get(on.at(-1)!) : type, name);
    const result = field && this.schema.typeOf(field.type);
    return { field, result, on: on?.map((condition) => this.typeName(condition)) };
  }
}
