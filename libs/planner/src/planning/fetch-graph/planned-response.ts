import type { TypeModel } from '../../../../supergraph/src/index.js';
import type { DeferUsage, SelectedField } from '../select/selection.js';

/** What is fetched at one path for a `@defer` alone. The operation itself is the one with id 0. */
export interface Deferral {
  readonly id: number;
  readonly parent?: Deferral;
}

/** The objects at one path of the fetched data. */
export interface ObjectsAtPath {
  /** The aliases that lead to them. */
  readonly path: readonly string[];
  /** Several subgraphs are asked for the parent's field, and each gives a part of every object. */
  readonly isFetchedInParts: boolean;
  /** Some field of theirs has `@requires` or the like. */
  readonly hasFieldsWithInputs: boolean;
  /** What `__typename` can hold for a type: its names in the subgraphs that report it. */
  typenamesOf(typeName: string): string[];
}

/** The client's selection on one object type, with the alias under which each field is fetched. */
export interface ResponseObject {
  readonly node: ObjectsAtPath;
  readonly fields: readonly ResponseField[];
  /** The `@defer` fragments that are written here. */
  readonly usages: readonly DeferUsage[];
}

export interface ResponseField {
  readonly parentType: TypeModel;
  readonly selected: SelectedField;
  readonly deferral: Deferral;
  /** Both are absent if nothing is fetched: for `__typename`, or for a field that is denied. */
  readonly alias: string | undefined;
  readonly subgraph: string | undefined;
  /** Absent for a leaf. Fields of different types may share one. */
  readonly below: ResponseValue | undefined;
  readonly alternatives: readonly ResponseField[] | undefined;
}

export type ResponseValue =
  | { readonly kind: 'object'; readonly object: ResponseObject }
  | { readonly kind: 'abstract'; readonly objectsByType: ReadonlyMap<string, ResponseObject> };
