import type { CompositionContext } from '../context/composition-context.js';
import { valuesOf } from '../extensions/delegation.js';
import { variablesOf } from '../templates/template-fields.js';

/** A service may read a null filter as no filter, and return everyone's rows. */
export function checkContextData(context: CompositionContext): void {
  const { options, addedFields, extensionLocations, model, report } = context;
  if (!options.contextData || addedFields.size === 0) return;
  const { required, hasOtherSource } = options.contextData;
  const scopes = [...model.types.values()].flatMap(({ fields }) =>
    [...fields.values()].flatMap((field) => field.scopes?.map(({ name }) => name) ?? []),
  );
  for (const field of addedFields.values()) {
    const location = extensionLocations.get(field)!;
    const reported = new Set<string>();
    for (const value of valuesOf(field.delegation?.call ?? []).flatMap(variablesOf)) {
      if (value.kind !== 'contextData' && value.kind !== 'scopedContextData') continue;
      const { kind, name, whenNull } = value;
      if (reported.has(name) || (kind === 'scopedContextData' && scopes.includes(name))) continue;
      const isListed = Object.hasOwn(required, name);
      if (!isListed && !hasOtherSource) {
        report.warning(
          'CONTEXT_DATA_UNKNOWN',
          location,
          `Nothing supplies $${kind}:${name}, so it is always null.`,
          `Add "${name}" to the gateway's ContextData, with Required set.`,
        );
      } else if (whenNull !== 'skip' && !(isListed && required[name] !== undefined)) {
        report.warning(
          'CONTEXT_DATA_OPTIONAL',
          location,
          `A request without $${kind}:${name} calls the service with no value there, which it may read as no filter.`,
          `Set ContextData.${name}.Required to true, or to false if that is meant.`,
        );
      } else continue;
      reported.add(name);
    }
  }
}
