import { finish, readSupergraph, Supergraph, TypeIndex } from '../../supergraph/src/index.js';
import { checkContracts } from './checks/check-contracts.js';
import { recompose, type Composition } from './compose.js';
import type { ComposeOptions, SourceText } from './definition.js';
import { alignWithFile } from './apollo-supergraph/align-with-file.js';
import { extractSubgraphs } from './apollo-supergraph/extract-subgraphs.js';
import { readApolloSupergraph } from './apollo-supergraph/supergraph-file.js';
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
      if (!model) {
        const file = readApolloSupergraph(document, source);
        return recompose(extractSubgraphs(file, source), options, (own) =>
          alignWithFile(own, file),
        );
      }
      checkContracts(model, report, options.contracts);
      const supergraph = finish(Supergraph.build(new TypeIndex(model), options.contracts));
      return { supergraph, diagnostics: report.diagnostics };
    });
  return composition ?? { diagnostics: report.diagnostics };
}
