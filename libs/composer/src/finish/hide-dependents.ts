import { isRequired, type FieldSet } from '../../../supergraph/src/index.js';
import { guardsOf, restrict } from '../source/access-directives.js';
import {
  eachElement,
  fieldKnownAs,
  ignore,
  isShown,
  type SourceInput,
  type SourceSchema,
  type SourceType,
} from '../source/source-schema.js';
import { inputsOf } from '../templates/delegate-path.js';

/** A plain subgraph shares no element with others on purpose, so its `@inaccessible` is its own. */
export function ignoreInaccessible(schema: SourceSchema): void {
  if (schema.dialect !== 'plain' || !schema.usedDirectives.has('inaccessible')) return;
  schema.ignoresAnything = true;
  eachElement(schema.types.values(), (element) => {
    if (element.inaccessible) ignore(element);
    element.inaccessible = undefined;
  });
}

/** Likewise for an element that is in no profile, which must not keep a name from another subgraph. */
export function ignoreInvisible(schema: SourceSchema): void {
  if (schema.dialect !== 'plain' || schema.definition.local) return;
  eachElement(schema.types.values(), (element, type, child) => {
    const isArgument = child !== undefined && child !== element;
    if (element.profiles?.length !== 0 || isArgument) return;
    ignore(element, child && type);
    schema.ignoresAnything = true;
  });
}

/** Hides whatever cannot be used without something that the subgraph hides. */
export function hideDependents(schema: SourceSchema): void {
  const types = [...schema.types.values()];
  if (!schema.ignoresAnything && types.every(isShown)) return;
  const isUsable = (input: SourceInput): boolean =>
    isShown(input) && isShown(schema.typeOf(input.type) ?? input);
  // An argument that `@require` fills is dropped, and yet the field works.
  const blocks = (input: SourceInput): boolean =>
    !input.dropped && !isUsable(input) && isRequired(input);

  for (let isChanged = true; isChanged;) {
    const unusable = types.filter(
      (type) => type.kind === 'input' && isShown(type) && [...type.fields.values()].some(blocks),
    );
    for (const type of unusable) ignore(type);
    isChanged = unusable.length > 0;
  }
  for (const [type, field] of schema.fields()) {
    if (schema.typeOf(field.type)?.dropped) field.dropped = true;
    else if (!isUsable(field) || field.args.some(blocks)) ignore(field, type);
    for (const argument of field.args)
      if (schema.typeOf(argument.type)?.ignored) argument.dropped = true;
  }
  for (const type of types) keepGuardsOfHiddenInterfaces(schema, type);
  for (const { base, added } of schema.extensions) {
    for (const field of added) noteHiddenInputs(schema, base, inputsOf(field));
  }
}

/** A hidden interface is left out of the supergraph, but its guards still cover this type. */
function keepGuardsOfHiddenInterfaces(schema: SourceSchema, type: SourceType): void {
  for (const contract of type.interfaces.flatMap((name) => schema.types.get(name) ?? [])) {
    for (const field of type.fields.values()) {
      const promised = contract.fields.get(field.name);
      if (isShown(contract) && isShown(promised ?? contract)) continue;
      restrict(field, {
        profiles: promised?.profiles,
        tags: promised?.tags,
        access: guardsOf(schema, contract, field.name),
      });
    }
  }
}

function noteHiddenInputs(schema: SourceSchema, type: SourceType | undefined, set: FieldSet): void {
  for (const { name, selections = [] } of set) {
    const field = type && fieldKnownAs(type, name);
    if (field?.ignored) type!.hasHiddenInputs = true;
    if (field) noteHiddenInputs(schema, schema.typeOf(field.type), selections);
  }
}

/** A root type no longer implements an interface whose fields it has lost. */
export function leaveBrokenInterfaces(schema: SourceSchema): void {
  for (const root of Object.values(schema.roots)) {
    const kept = root.interfaces.filter((name) =>
      [...(schema.types.get(name)?.fields.keys() ?? [])].every(
        (field) => !root.fields.get(field)?.dropped,
      ),
    );
    root.interfaces.splice(0, Infinity, ...kept);
  }
}
