import type { Join } from '../../../console/src/index.js';
import { isRootType, type Supergraph, type TypeModel } from '../../../supergraph/src/index.js';

/** Root types and value types recur in many services, but join none of them. */
export function joinsOf(supergraph: Supergraph): Join[] {
  return [...supergraph.model.types.values()]
    .filter(({ name }) => !isRootType(name))
    .map((type) => joinOf(supergraph, type))
    .filter(
      ({ type, services, delegates }) =>
        delegates.length > 0 || (services.length > 1 && supergraph.lookupsOf(type).length > 0),
    )
    .sort((a, b) => a.type.localeCompare(b.type));
}

export function keysOf(supergraph: Supergraph, typeName: string): string[] {
  return [...new Set(supergraph.lookupsOf(typeName).flatMap(({ keyText }) => keyText || []))];
}

function joinOf(supergraph: Supergraph, { name, fields }: TypeModel): Join {
  const services = supergraph.subgraphsOf(name);
  const targets = [...fields.values()].flatMap(({ delegation }) => delegation?.subgraph ?? []);
  const delegates = [...new Set(targets)].filter((target) => !services.includes(target));
  return { type: name, keys: keysOf(supergraph, name), services, delegates };
}
