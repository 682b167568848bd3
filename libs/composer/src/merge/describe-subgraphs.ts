import type { Work } from '../../../supergraph/src/index.js';
import type { CompositionContext } from '../context/composition-context.js';
import type { SubgraphNames } from '../context/subgraph-names.js';

export function* describeSubgraphs({ model, subgraphs }: CompositionContext): Work {
  for (const subgraph of subgraphs.values()) {
    const { name, dialect, definition } = subgraph.schema;
    model.description ||= subgraph.schema.description;
    const { url, local = false } = definition;
    const hiddenNames = hiddenNamesOf(subgraph);
    model.subgraphs.set(name, {
      name,
      url,
      dialect,
      local,
      ...(hiddenNames.length > 0 && { hiddenNames }),
    });
    yield;
  }
}

function hiddenNamesOf(subgraph: SubgraphNames): string[] {
  const names = new Set<string>();
  for (const type of subgraph.schema.types.values()) {
    if (!subgraph.typeNames.has(type)) {
      for (const { name } of [type, ...type.values]) names.add(name);
    }
    for (const field of type.fields.values()) {
      const isKept = subgraph.keeps(type, field);
      if (!isKept) names.add(field.name);
      for (const { name, dropped } of field.args) if (dropped || !isKept) names.add(name);
    }
  }
  return [...names].sort();
}
