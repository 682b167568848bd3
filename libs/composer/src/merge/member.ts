import {
  namedType,
  withNamedType,
  type FieldSet,
  type Lookup,
  type Slot,
  type ValueTemplate,
} from '../../../supergraph/src/index.js';
import type { SourceField, SourceSchema, SourceType } from '../source/source-schema.js';

/** A subgraph within one composition: it turns the subgraph's own names into public ones. */
export class Member {
  readonly name: string;
  /** The types that lost their name to another subgraph's. */
  readonly prefixedNames = new Map<SourceType, string>();
  /** The same for root fields, from `Query.name` to the new name. */
  readonly prefixedRootFields = new Map<string, string>();

  constructor(
    readonly schema: SourceSchema,
    readonly seniority: number,
  ) {
    this.name = schema.name;
  }

  typeName(ownName: string): string {
    const type = this.schema.types.get(ownName);
    return type ? (this.prefixedNames.get(type) ?? type.publicName) : ownName;
  }

  rootFieldName(typeName: string, name: string): string {
    return this.prefixedRootFields.get(`${typeName}.${name}`) ?? name;
  }

  reference(ownType: string): string {
    const ownName = namedType(ownType);
    const name = this.typeName(ownName);
    return name === ownName ? ownType : withNamedType(ownType, name);
  }

  /** `<schema>_<name>`, lengthened until it is free. */
  prefixed(name: string, isTaken: (name: string) => boolean): string {
    let candidate = `${this.name.replace(/\W/g, '_').replace(/^(\d|_+)/, 's$1')}_${name}`;
    while (isTaken(candidate)) candidate += '_';
    return candidate;
  }

  /** A field that the subgraph does not declare is taken to be named as it is in public. */
  fieldSet(type: SourceType | undefined, set: FieldSet): FieldSet {
    return set.map((selection) => {
      const { field, result, on } = this.selected(type, selection);
      return {
        name: field?.publicName ?? selection.name,
        arguments: selection.arguments?.map((node) => {
          const value = field?.args.find(({ name }) => name === node.name.value)?.publicName;
          return value ? { ...node, name: { ...node.name, value } } : node;
        }),
        on,
        selections: selection.selections && this.fieldSet(result, selection.selections),
      };
    });
  }

  slots(type: SourceType, slots: readonly Slot[]): Slot[] {
    return slots.map((slot) => ({ ...slot, value: this.template(type, slot.value) }));
  }

  lookup(type: SourceType, lookup: Lookup): Lookup {
    return {
      ...lookup,
      via: lookup.via && this.typeName(lookup.via),
      key: this.fieldSet(type, lookup.key),
      call: lookup.call?.map((segment) => ({ ...segment, slots: this.slots(type, segment.slots) })),
    };
  }

  private template(type: SourceType | undefined, template: ValueTemplate): ValueTemplate {
    switch (template.kind) {
      case 'field': {
        const { field, result, on } = this.selected(type, template);
        const select = template.select && this.template(result, template.select);
        return { ...template, name: field?.publicName ?? template.name, on, select };
      }
      case 'object': {
        const fields = template.fields.map(({ name, value }) => ({
          name,
          value: this.template(type, value),
        }));
        return { ...template, fields };
      }
      case 'list':
      case 'first':
        return { ...template, items: template.items.map((item) => this.template(type, item)) };
      default:
        return template;
    }
  }

  private selected(
    type: SourceType | undefined,
    { name, on }: { name: string; on?: readonly string[] },
  ): { field?: SourceField; result?: SourceType; on?: string[] } {
    const field = (on ? this.schema.types.get(on.at(-1)!) : type)?.fields.get(name);
    const result = field && this.schema.typeOf(field.type);
    return { field, result, on: on?.map((condition) => this.typeName(condition)) };
  }
}
