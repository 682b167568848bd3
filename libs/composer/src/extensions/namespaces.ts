import {
  isRootType,
  namedType,
  type FieldModel,
  type TypeModel,
} from '../../../supergraph/src/index.js';
import type { Draft } from '../merge/draft.js';
import { allRules } from '../merge/merge-element.js';
import { commonProfiles } from '../source/read-marks.js';

/**
 * A whitelist that lists a namespace lets its service take part in it, beside the others that do.
 * Returns whether the field has joined one that is there already.
 */
export function joinNamespace({ model }: Draft, root: TypeModel, field: FieldModel): boolean {
  if (!field.delegation || !isRootType(root.name) || field.args.length > 0) return false;
  const { subgraph, call, resultType } = field.delegation;
  const [{ field: name, constants, slots }] = call;
  const isBare = call.length === 1 && constants.length + slots.length === 0;
  if (!isBare || !model.types.get(resultType)?.namespace) return false;
  field.delegation = undefined;
  field.sources = [{ subgraph, name, type: field.type }];

  const known = root.fields.get(field.name);
  if (known?.type !== field.type || known.delegation) return false;
  known.sources = [...known.sources.filter((own) => own.subgraph !== subgraph), ...field.sources];
  known.access = allRules([known.access, field.access]);
  known.profiles = commonProfiles(known.profiles, field.profiles);
  known.hidden ||= field.hidden;
  return true;
}

/** A service that has hidden its way into a namespace has no share in it. */
export function pruneNamespaces({ model, members }: Draft): void {
  const namespaces = [...model.types.values()].filter(({ namespace }) => namespace);
  if (namespaces.length === 0) return;
  for (const { name: subgraph, schema } of members.values()) {
    if (!schema.ignoresAnything) continue;
    const entered = new Set([...model.types.values()].filter(({ namespace }) => !namespace));
    for (const { fields } of entered) {
      for (const { type, sources, delegation } of fields.values()) {
        const result = model.types.get(namedType(type));
        const ways = delegation ? [delegation] : sources;
        if (result && ways.some((way) => way.subgraph === subgraph)) entered.add(result);
      }
    }
    for (const { fields } of namespaces.filter((type) => !entered.has(type))) {
      for (const field of fields.values()) {
        field.sources = field.sources.filter((source) => source.subgraph !== subgraph);
        if (field.sources.length === 0 && !field.delegation) fields.delete(field.name);
      }
    }
  }
}
