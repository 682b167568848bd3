import type { ArgumentNode, DirectiveNode } from 'graphql';
import {
  getOrCreate,
  type CallSegment,
  type FieldModel,
  type FieldSource,
  type Foothold,
  type Lookup,
  type TypeModel,
} from '../../../supergraph/src/index.js';
import type { BoundValue, FieldShape, IntrospectionFetch, OperationType } from '../plan.js';

/** A fragment that may come late, at one position. The operation itself is the one with id 0. */
export interface Deferral {
  readonly id: number;
  readonly parent?: Deferral;
  readonly label?: string;
}

export function encloses(outer: Deferral, inner: Deferral | undefined): boolean {
  return inner !== undefined && (outer === inner || encloses(outer, inner.parent));
}

/** A field as it is asked for, by the client or by the plan itself. */
export interface FieldRequest {
  readonly field: FieldModel;
  readonly args: readonly ArgumentNode[];
  readonly directives?: readonly DirectiveNode[];
}

export interface OutgoingField {
  readonly key: string;
  readonly request: FieldRequest;
  readonly source: FieldSource;
  /** Indexes of the step's slots that fill arguments of this field. */
  readonly slots: readonly number[];
  readonly child: Position | undefined;
  readonly selection: OutgoingSelection | undefined;
  bubbles: boolean;
}

/** A selection set that is being put together for a subgraph. */
export class OutgoingSelection {
  readonly fieldsByType = new Map<string, Map<string, OutgoingField>>();
  needsTypename = false;

  /** `typeName` is the type that it stands on; if that is not known, every field gets a fragment. */
  constructor(readonly typeName: string | undefined) {}

  add(typeName: string, field: OutgoingField): OutgoingField {
    return getOrCreate(
      getOrCreate(this.fieldsByType, typeName, () => new Map()),
      field.key,
      () => field,
    );
  }
}

export interface DraftSlot {
  readonly name: string;
  readonly type: string;
  value: BoundValue;
}

export interface DraftStep {
  readonly subgraph: string;
  readonly operationType: OperationType;
  readonly position: Position;
  /** Set if the position holds other types too. */
  readonly onlyType: TypeModel | undefined;
  readonly deferral: Deferral;
  readonly dependsOn: Set<DraftStep>;
  readonly slots: DraftSlot[];
  readonly keys: string[];
  readonly guards: readonly FieldShape[];
  selection?: OutgoingSelection;
  /** The path of a call, each segment with the indexes of its slots. */
  segments?: readonly (Pick<CallSegment, 'field' | 'constants'> & {
    readonly slots: readonly number[];
  })[];
  lookup?: Lookup;
  /** A lookup made for lists, which has to be called for one key at a time. */
  oneAtATime?: boolean;
  /** For a delegation, the key of the field that it fills. */
  into?: string;
  introspection?: IntrospectionFetch;
  parts?: DraftStep[];
}

/** An open selection set in which one subgraph holds the objects of a position. */
export interface Site extends Foothold {
  readonly subgraph: string;
  /** The interface under which the subgraph knows the objects, unaware of their types. */
  readonly via: string | undefined;
  /** Several, when objects of different types arrive by different steps. */
  readonly steps: DraftStep[];
  readonly selection: OutgoingSelection;
  /** The types that it holds; all when absent. */
  readonly typeNames: readonly string[] | undefined;
  readonly deferral: Deferral;
}

/** A field that the plan fetches. */
export interface Placement {
  readonly key: string;
  readonly steps: readonly DraftStep[];
  readonly child: Position | undefined;
  readonly deferral: Deferral;
  readonly outgoing?: OutgoingField;
  /** Whether a response key shows it. Two response keys never share one placement. */
  claimed: boolean;
}

/** A field that leads to a position, on one of the parent's types. */
export interface Inlet {
  readonly type: TypeModel;
  readonly request: FieldRequest;
}

/** The objects at one path of the data tree, and how the plan holds them. */
export class Position {
  readonly path: readonly string[];
  readonly sites: Site[] = [];
  /** Sites that wait for inputs, and so take no other fields. */
  readonly inputSites = new Map<string, Site>();
  readonly inlets: Inlet[] = [];
  readonly childrenById = new Map<unknown, Map<string, Position>>();
  readonly placementsByField = new Map<string, Placement[]>();
  readonly deferralsByDirective = new Map<DirectiveNode, Deferral>();
  /** The sites through which subgraphs return the objects themselves; the first one is the usual way. */
  readonly arrivals: Site[] = [];
  /** What must have run before the objects, and their types, are known. */
  readonly prerequisites = new Set<DraftStep>();
  /** The object types that can be here. */
  typeNames: readonly string[] = [];
  /** The subgraphs whose names for those types can be in `__typename`. */
  readonly namers = new Set<string>();
  /** The places that are being entered, whose keys must therefore come from elsewhere. */
  readonly entering = new Set<string>();
  guards: readonly FieldShape[] = [];
  private readonly keysByIdentity = new Map<string, string>();
  private readonly usesByName = new Map<string, number>();
  private readonly keys = new Set<string>();

  constructor(
    readonly parent: Position | undefined,
    key: string | undefined,
    readonly type: TypeModel,
    readonly deferral: Deferral,
    /** The scoped context data that the fields above have set. */
    readonly scope: ReadonlyMap<string, BoundValue>,
  ) {
    this.path = parent ? [...parent.path, key!] : [];
  }

  /** One key for each identity, so that types can share a key for the same thing. */
  keyFor(identity: string, stem: string): string {
    return getOrCreate(this.keysByIdentity, `${stem}|${identity}`, () => this.newKey(stem));
  }

  /** The stem itself where it is free, and safe to read on a plain object. */
  newKey(stem: string): string {
    let uses = this.usesByName.get(stem) ?? 0;
    let key: string;
    do key = ++uses === 1 ? stem : `${stem}_${uses}`;
    while (this.keys.has(key) || key in Object.prototype);
    this.usesByName.set(stem, uses);
    this.keys.add(key);
    return key;
  }
}
