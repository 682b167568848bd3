import { finish, readSupergraph, Supergraph, TypeIndex } from '../../supergraph/src/index.js';
import { compose, type Composition } from './compose.js';
import type { ComposeOptions, SourceText } from './definition.js';
import { extractSubgraphs } from './dialects/apollo-supergraph.js';
import { Report } from './report.js';

/** Loads a supergraph file: one of ours, or one that Apollo's or Hive's tools composed. */
export function loadSupergraph(source: SourceText, options: ComposeOptions = {}): Composition {
  const report = new Report();
  const document = report.parse(source, undefined, true);
  const advice = [
    `${source.name} cannot be served`,
    'Compose it again from its subgraphs.',
  ] as const;
  const composition =
    document &&
    report.attempt('INVALID_SUPERGRAPH', { source }, advice, (): Composition => {
      const model = readSupergraph(document);
      if (!model) return compose(extractSubgraphs(document, source), options);
      return { supergraph: finish(Supergraph.build(new TypeIndex(model))), diagnostics: [] };
    });
  return composition ?? { diagnostics: report.diagnostics };
}
