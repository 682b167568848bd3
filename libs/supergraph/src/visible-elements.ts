import { append } from './collections.js';
import {
  isComposite,
  isRootType,
  ROOT_TYPES,
  type Element,
  type FieldModel,
  type FieldSource,
  type InputValue,
  type TypeModel,
} from './model.js';
import type { TypeIndex } from './type-index.js';
import { isRequired } from './type-reference.js';
import type { Work } from './work.js';

/** Whether an element is shown for its own sake, before anything that it depends on is asked. */
export type Filter = (element: Element) => boolean;

/** Which elements of the model one public schema shows. */
export class VisibleElements {
  private readonly removed = new Set<Element>();
  private readonly reached = new Set<TypeModel>();
  /** `Type subgraph`, where that subgraph can return such an object; and the fields that become visible once it can. */
  private readonly held = new Set<string>();
  private readonly waiting = new Map<string, FieldSource[]>();

  private constructor(
    private readonly types: TypeIndex,
    private readonly filter: Filter,
    private readonly keepsPinned: boolean,
  ) {}

  static *of(types: TypeIndex, filter: Filter, keepsPinned: boolean): Work<VisibleElements> {
    const visible = new VisibleElements(types, filter, keepsPinned);
    yield* visible.cascade();
    yield* visible.walkFromRoots();
    return visible;
  }

  shows(element: Element): boolean {
    return (
      !element.hidden &&
      !(this.removed.size > 0 && this.removed.has(element)) &&
      this.filter(element)
    );
  }

  showsType(type: TypeModel): boolean {
    return this.reached.has(type);
  }

  /** Removes what hidden elements leave dangling or empty, until nothing more changes. */
  private *cascade(): Work {
    for (let before = -1; before !== this.removed.size;) {
      before = this.removed.size;
      for (const directive of this.types.model.directives.values()) {
        if (!this.keepsInputs(directive.args)) this.removed.add(directive);
      }
      for (const type of this.types.model.types.values()) {
        if (this.shows(type) && !this.keepsType(type) && type.name !== ROOT_TYPES.query) {
          this.removed.add(type);
        }
        yield;
      }
    }
  }

  private keepsType(type: TypeModel): boolean {
    if (type.kind === 'scalar') return true;
    if (type.kind === 'enum') return type.values.some((value) => this.shows(value));
    if (type.kind === 'union') return type.members.some((name) => this.showsNamed(name));
    const fields = [...type.fields.values()];
    if (type.kind === 'input' && !this.keepsInputs(fields)) return false;
    for (const field of fields) {
      if (this.shows(field) && !(this.showsNamed(field.type) && this.keepsInputs(field.args))) {
        this.removed.add(field);
      }
    }
    for (const name of type.interfaces) this.alignInterface(this.types.get(name), type);
    return fields.some((field) => this.shows(field));
  }

  /** A client cannot give an input that it cannot see, so a required one takes its owner along. */
  private keepsInputs(inputs: readonly InputValue[]): boolean {
    if (inputs.length === 0) return true;
    for (const input of inputs) if (!this.showsNamed(input.type)) this.removed.add(input);
    return inputs.every((input) => this.shows(input) || !isRequired(input));
  }

  /** An interface may not promise what an implementation hides: that would be a way in. */
  private alignInterface(contract: TypeModel, type: TypeModel): void {
    for (const promised of contract.fields.values()) {
      const field = type.fields.get(promised.name);
      if (!field || !this.shows(field)) this.removed.add(promised);
      for (const argument of promised.args) {
        const given = field?.args.find(({ name }) => name === argument.name);
        if (!given || !this.shows(given)) this.removed.add(argument);
      }
    }
  }

  private showsNamed(reference: string): boolean {
    const type = this.types.find(reference);
    return !type || this.shows(type);
  }

  private *walkFromRoots(): Work {
    const { model } = this.types;
    for (const name of Object.values(ROOT_TYPES)) this.visit(name);
    for (const type of model.types.values())
      if (type.pinned && this.keepsPinned) this.visit(type.name);
    for (const directive of model.directives.values()) {
      if (this.shows(directive)) this.visitInputs(directive.args);
    }
    // A Set's iterator also meets the types that are added meanwhile.
    for (const type of this.reached) {
      for (const name of [...type.interfaces, ...type.members]) this.visit(name);
      for (const field of type.fields.values()) if (this.shows(field)) this.visitField(field, type);
      yield;
    }
  }

  private visitField(field: FieldModel, parent: TypeModel): void {
    this.visitInputs(field.args);
    const type = this.visit(field.type);
    if (!isComposite(type) || parent.kind !== 'object') return;
    const { delegation, sources } = field;
    if (delegation) return this.arrive({ ...delegation, type: delegation.resultType });
    for (const source of sources) {
      const id = `${parent.name} ${source.subgraph}`;
      const isAsked =
        sources.length === 1 ||
        isRootType(parent.name) ||
        this.held.has(id) ||
        parent.lookups.some(({ subgraph }) => subgraph === source.subgraph);
      if (isAsked) this.arrive(source);
      else append(this.waiting, id, source);
    }
  }

  /** An implementation is shown only if a subgraph that clients can get to may return it. */
  private arrive(source: Pick<FieldSource, 'subgraph' | 'type'>): void {
    for (const name of this.types.resultTypes(source)) {
      const id = `${name} ${source.subgraph}`;
      if (this.held.has(id)) continue;
      this.held.add(id);
      this.visit(name);
      for (const further of this.waiting.get(id) ?? []) this.arrive(further);
    }
  }

  private visitInputs(inputs: readonly InputValue[]): void {
    for (const input of inputs) if (this.shows(input)) this.visit(input.type);
  }

  private visit(reference: string): TypeModel | undefined {
    const type = this.types.find(reference);
    if (type && this.shows(type)) this.reached.add(type);
    return type;
  }
}
