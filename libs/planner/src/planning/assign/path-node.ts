import {
  append,
  getOrCreate,
  printArguments,
  unique,
  type ObjectLocation,
  type TypeIndex,
  type TypeModel,
} from '../../../../supergraph/src/index.js';
import type { BoundValue } from '../../plan.js';
import type {
  FetchGroup,
  FieldRequest,
  OutgoingField,
  OutgoingSelection,
} from '../fetch-graph/fetch-group.js';
import type { Deferral, ObjectsAtPath, ResponseField } from '../fetch-graph/planned-response.js';
import type { DeferUsage } from '../select/selection.js';
import { Aliases } from './aliases.js';

/** A selection set in a fetch group, to which more fields of a node's objects can be added. */
export interface FetchSelection extends ObjectLocation {
  readonly subgraph: string;
  /** The interface under which the subgraph knows the objects, unaware of their types. */
  readonly via: string | undefined;
  /** Several, when the parent's types are fetched by different groups. */
  readonly groups: FetchGroup[];
  readonly outgoing: OutgoingSelection;
  /** The types that it is for; all when absent. */
  readonly typeNames: readonly string[] | undefined;
  readonly deferral: Deferral;
}

/** A field that the plan fetches. */
export interface PlannedField {
  readonly alias: string;
  readonly groups: readonly FetchGroup[];
  readonly child: PathNode | undefined;
  readonly deferral: Deferral;
  readonly outgoing?: OutgoingField;
  /** Whether the client gets it. Two response keys never share one planned field. */
  isInResponse: boolean;
  /** The same field from further subgraphs, for when it is null in this one. */
  alternatives?: readonly PlannedField[];
}

/** A field that leads to a node, on one of the parent's types. */
export interface ParentField {
  readonly type: TypeModel;
  readonly request: FieldRequest;
}

/** The objects at one path, and all that has been planned for them so far. */
export class PathNode implements ObjectsAtPath {
  readonly path: readonly string[];
  readonly aliases = new Aliases();
  /** The object types that can be here. */
  typeNames: readonly string[] = [];
  /** For the root of a mutation: see `GroupBase.precedingFields`. */
  precedingFields: readonly ResponseField[] = [];

  private selections: FetchSelection[] = [];
  private readonly sources: FetchSelection[] = [];
  private readonly parents: ParentField[] = [];
  private readonly earlierGroups = new Set<FetchGroup>();
  /** The subgraphs that report `__typename` here. */
  private readonly typenameSources = new Set<string>();
  private readonly inputSelectionsById = new Map<string, FetchSelection>();
  private readonly plannedFieldsById = new Map<string, PlannedField[]>();
  private readonly childrenBySelectionAndId = new Map<unknown, Map<string, PathNode>>();
  private readonly deferralsByUsage = new Map<DeferUsage, Deferral>();
  private readonly lookupsUnderWay = new Set<string>();

  constructor(
    private readonly types: TypeIndex,
    readonly parent: PathNode | undefined,
    /** Empty at the root. */
    readonly alias: string,
    readonly type: TypeModel,
    readonly deferral: Deferral,
    /** The values that `@setScope` fields above have set. */
    readonly scopedData: ReadonlyMap<string, BoundValue>,
  ) {
    this.path = parent ? [...parent.path, alias] : [];
  }

  get isFetchedInParts(): boolean {
    return this.sources.length > 1;
  }

  get hasFieldsWithInputs(): boolean {
    return this.inputSelectionsById.size > 0;
  }

  /** The selection set of the parent's field, in the first subgraph that is asked for it. */
  get firstSource(): FetchSelection {
    return this.sources[0];
  }

  get parentFields(): readonly ParentField[] {
    return this.parents;
  }

  /** What must have run before the objects, and their types, are known. */
  get prerequisites(): ReadonlySet<FetchGroup> {
    return this.earlierGroups;
  }

  get knowsTypenames(): boolean {
    return this.typenameSources.size > 0;
  }

  typenamesOf(typeName: string): string[] {
    return unique(
      [...this.typenameSources].map((subgraph) => this.types.ownName(typeName, subgraph)),
    );
  }

  /** The selections that have objects of a type, without waiting for a fragment that comes later. */
  selectionsFor(type: TypeModel, deferral: Deferral): FetchSelection[] {
    return this.selections.filter(
      (one) =>
        (!one.typeNames || one.typeNames.includes(type.name)) && encloses(one.deferral, deferral),
    );
  }

  addSelection(selection: FetchSelection): void {
    this.selections.push(selection);
  }

  /** Adds the selection set of the parent's field, in one subgraph. */
  addSource(selection: FetchSelection): void {
    this.selections.push(selection);
    this.sources.push(selection);
    if (selection.outgoing.needsTypename) this.typenameSources.add(selection.subgraph);
  }

  /** Adds a lookup that is made to learn the objects' types. */
  addTypenameSource(selection: FetchSelection): void {
    selection.outgoing.needsTypename = true;
    this.selections.push({ ...selection, typeNames: undefined });
    this.typenameSources.add(selection.subgraph);
    this.earlierGroups.add(selection.groups[0]);
  }

  /** `groups` are those that fetch that field. */
  addParentField(field: ParentField, groups: readonly FetchGroup[]): void {
    this.parents.push(field);
    for (const group of groups) {
      if (!this.earlierGroups.has(group)) this.firstSource.groups.push(group);
      this.earlierGroups.add(group);
    }
  }

  /** A selection that waits for inputs is shared only by the fields that need the same ones. */
  inputSelection(id: string, create: () => FetchSelection): FetchSelection {
    return getOrCreate(this.inputSelectionsById, id, create);
  }

  plannedFields(type: TypeModel, request: FieldRequest): readonly PlannedField[] {
    return this.plannedFieldsById.get(`${type.name}.${requestId(request)}`) ?? [];
  }

  addPlannedField(type: TypeModel, request: FieldRequest, planned: PlannedField): void {
    append(this.plannedFieldsById, `${type.name}.${requestId(request)}`, planned);
  }

  child(selection: unknown, id: string, create: () => PathNode): PathNode {
    return getOrCreate(
      getOrCreate(this.childrenBySelectionAndId, selection, () => new Map()),
      id,
      create,
    );
  }

  deferralOf(usage: DeferUsage, create: () => Deferral): Deferral {
    return getOrCreate(this.deferralsByUsage, usage, create);
  }

  /** While the key for a subgraph is being planned, that key must not be fetched from it. */
  whileLookingUp<Result>(type: TypeModel, locationId: string, planKey: () => Result): Result {
    const id = `${type.name}|${locationId}`;
    this.lookupsUnderWay.add(id);
    const result = planKey();
    this.lookupsUnderWay.delete(id);
    return result;
  }

  isLookingUp(type: TypeModel, locationId: string): boolean {
    return this.lookupsUnderWay.has(`${type.name}|${locationId}`);
  }

  /** Between two mutation fields: new groups wait for these, and no selection but `open` takes more fields. */
  continueAfter(groups: readonly FetchGroup[], open: FetchGroup | undefined): void {
    this.selections = this.selections.filter((selection) => selection.groups[0] === open);
    this.earlierGroups.clear();
    for (const group of groups) this.earlierGroups.add(group);
  }
}

export function encloses(outer: Deferral, inner: Deferral | undefined): boolean {
  return inner !== undefined && (outer === inner || encloses(outer, inner.parent));
}

export function requestId({ field, args }: FieldRequest): string {
  return field.name + printArguments(args);
}
