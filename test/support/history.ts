import { expect } from '@jest/globals';
import {
  compose,
  type ComposeOptions,
  type Diagnostic,
  type NameRecord,
  type SubgraphDefinition,
} from '../../libs/composer/src/index.js';
import { supergraphOf } from './engine.js';
import { definitionsOf, ExampleGateway, type Examples } from './example-graph.js';

/** Compositions one after another, each given the record of the last that succeeded. */
export class History {
  record: NameRecord | undefined;
  diagnostics: Diagnostic[] = [];

  constructor(private readonly options: ComposeOptions = {}) {}

  serve(examples: Examples, options?: ComposeOptions, definitions = definitionsOf(examples)) {
    const composition = this.compose(definitions, options);
    const gateway = new ExampleGateway(supergraphOf(composition), examples);
    this.record = composition.record;
    // Replicas rely on this: the record explains the graph that it was made from.
    expect(this.compose(definitions, options).record).toEqual(composition.record);
    return gateway;
  }

  /** The errors of a composition that must fail. */
  refuse(examples: Examples, options?: ComposeOptions): Diagnostic[] {
    expect(this.compose(definitionsOf(examples), options).supergraph).toBeUndefined();
    return this.diagnostics.filter(({ severity }) => severity === 'error');
  }

  get codes(): string[] {
    return this.diagnostics.map(({ code }) => code);
  }

  private compose(definitions: SubgraphDefinition[], options?: ComposeOptions) {
    const composition = compose(
      definitions,
      { ...this.options, ...options },
      { record: this.record },
    );
    this.diagnostics = composition.diagnostics;
    return composition;
  }
}

/** With no text, the gateway has no file. */
export const gatewayFile = (text: string) => ({
  extensions: text ? [{ name: 'gateway.graphql', text }] : [],
});

export const ignoring = (type: string, field?: string) =>
  field
    ? `extend schema @_removeField(typeName: "${type}", fieldName: "${field}")`
    : `extend schema @_removeType(typeName: "${type}")`;

export const renaming = (type: string, name: string, newName?: string) =>
  newName
    ? `extend schema @_renameField(typeName: "${type}", fieldName: "${name}", newFieldName: "${newName}")`
    : `extend schema @_renameType(typeName: "${type}", newTypeName: "${name}")`;
