import type { ArgumentNode } from 'graphql';

export interface ValueRules {
  /** Where null is not allowed: make no call, or leave the value out so that a default applies. */
  readonly whenNull?: 'skip' | 'omit';
  /** The type that the value must have. Built-in scalars are converted to it where they can be. */
  readonly as?: string;
  /** The values of that type, if it is an enum. */
  readonly values?: readonly string[];
}

/** How a value that a subgraph needs is put together. */
export type ValueTemplate = ValueRules &
  (
    | { readonly kind: 'constant'; readonly value: string | boolean | null }
    | { readonly kind: 'number'; readonly text: string }
    | { readonly kind: 'typename' }
    | FieldTemplate
    | { readonly kind: 'argument'; readonly name: string; readonly withoutDefault?: boolean }
    | { readonly kind: 'contextData'; readonly name: string }
    | ScopedTemplate
    | { readonly kind: 'object'; readonly fields: readonly TemplateEntry[] }
    | { readonly kind: 'list' | 'first'; readonly items: readonly ValueTemplate[] }
  );

/** A value from the nearest place above that sets it: a field with `@setScope`, or an object with `@context`. */
export interface ScopedTemplate {
  readonly kind: 'scopedContextData';
  readonly name: string;
  /** For `@fromContext`: the types that set it, and what is read from each. */
  readonly ancestors?: readonly AncestorRead[];
}

export interface AncestorRead {
  /** Type conditions, all of which the object must meet. */
  readonly on: readonly string[];
  readonly value: ValueTemplate;
}

/** What the `@fromContext` arguments among these read. */
export function ancestorReadsOf(filled: readonly VariableArgument[] = []): AncestorRead[] {
  return filled.flatMap(
    ({ value }) => (value.kind === 'scopedContextData' && value.ancestors) || [],
  );
}

/** Reads a field of the parent, and applies `select` to the objects in it. */
export interface FieldTemplate {
  readonly kind: 'field';
  readonly name: string;
  readonly arguments?: readonly ArgumentNode[];
  readonly on?: readonly string[];
  readonly select?: ValueTemplate;
}

export interface TemplateEntry {
  readonly name: string;
  readonly value: ValueTemplate;
}

/** An argument whose value travels as a variable. */
export interface VariableArgument {
  /** The argument's own name in the subgraph. */
  readonly name: string;
  /** The variable's type, in the subgraph's own names. */
  readonly type: string;
  /** In a call that takes many keys, this describes one item of the list. */
  readonly value: ValueTemplate;
}

export interface CallSegment {
  readonly field: string;
  /** Constant arguments, printed: `first: 3`. */
  readonly constants: readonly string[];
  /** The arguments whose values travel as variables. */
  readonly slots: readonly VariableArgument[];
  /** Of a delegation's root field, which may be hidden and so not in the model. */
  readonly cacheTags?: RootFieldTags;
}

export interface RootFieldTags {
  /** The formats of its `@cacheTag`s. */
  readonly formats: readonly string[];
  /** Each default that a format may read, printed, by its argument's own name. */
  readonly defaults: readonly (readonly [name: string, value: string])[];
}

/** A path of fields from a root of a subgraph, in that subgraph's own names. */
export type Call = readonly CallSegment[];
