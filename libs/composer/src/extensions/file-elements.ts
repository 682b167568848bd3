import type { Element, FieldModel, InputValue } from '../../../supergraph/src/index.js';
import type { CompositionContext } from '../context/composition-context.js';
import { addCost } from '../cost/merge-costs.js';
import { addTags, deprecationOf } from '../merge/merge-element.js';
import type { SourceLocation } from '../report.js';
import {
  allApplied,
  textArgument,
  type SourceElement,
  type SourceField,
  type SourceInput,
} from '../source/source-schema.js';

/* From the elements of an extension file to those of the supergraph. */

export function elementOf(written: SourceElement): Element {
  const { name, description, inaccessible, ignored, profiles } = written;
  const hidden = inaccessible || ignored;
  const element = { name, description, deprecation: deprecationOf(written), hidden, profiles };
  addTags(element, written);
  addCost(element, written);
  return element;
}

export function fieldOf(written: SourceField): FieldModel {
  const inputOf = (input: SourceInput): InputValue => ({
    ...elementOf(input),
    type: input.type,
    defaultValue: input.defaultValue,
  });
  return {
    ...inputOf(written),
    args: written.args.map(inputOf),
    sources: [],
    access: written.access,
    listSize: written.listSize,
  };
}

export function addAnnotations(element: Element, written: SourceElement): void {
  element.description = written.description ?? element.description;
  element.deprecation = deprecationOf(written) ?? element.deprecation;
  addTags(element, written);
  addCost(element, written);
}

export function addScopes(
  { report }: CompositionContext,
  field: FieldModel,
  written: SourceField,
  location: SourceLocation,
): void {
  const advice = [
    '@setScope is not valid',
    'Write it as @setScope(name: "tenant", argument: "id").',
  ] as const;
  for (const directive of allApplied(written, 'setScope')) {
    report.attempt('INVALID_SCOPE', location, advice, () => {
      const argument = textArgument(directive, 'argument');
      if (!field.args.some(({ name }) => name === argument))
        throw new Error(`The field has no argument "${argument}".`);
      field.scopes = [...(field.scopes ?? []), { name: textArgument(directive, 'name'), argument }];
    });
  }
}
