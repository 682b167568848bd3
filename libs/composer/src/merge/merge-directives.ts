import { append, isRequired, unique, type InputValue } from '../../../supergraph/src/index.js';
import { isExecutable, keptDirectives } from '../source/kept-directives.js';
import type { SourceDirective } from '../source/source-schema.js';
import type { CompositionContext } from '../context/composition-context.js';
import type { SubgraphNames } from '../context/subgraph-names.js';
import { sameShape } from './merge-inputs.js';

interface SubgraphDirective {
  readonly subgraph: SubgraphNames;
  readonly directive: SourceDirective;
}

/**
 * Clients see the directives that they can use in operations. Others are kept, in the supergraph
 * SDL alone, where the dialect asks for that: `@tag`, `@composeDirective`, and all of stitching's.
 */
export function mergeDirectives(context: CompositionContext): void {
  const definitionsByName = new Map<string, SubgraphDirective[]>();
  for (const subgraph of context.subgraphs.values()) {
    for (const directive of keptDirectives(subgraph.schema))
      append(definitionsByName, directive.name, { subgraph, directive });
  }
  for (const [name, definitions] of definitionsByName) {
    const [{ subgraph: first, directive }] = definitions;
    const locations = unique(definitions.flatMap((definition) => definition.directive.locations));
    const executable = locations.filter(isExecutable);
    // Apollo shows a directive only where every subgraph would understand it.
    const isFederation = definitions.every(
      ({ subgraph }) => subgraph.schema.dialect === 'federation',
    );
    const isPartial = isFederation && definitions.length < context.subgraphs.size;
    const isApplied = definitions.some(({ subgraph }) => subgraph.schema.keptDirectives.has(name));
    const args = directive.args
      .filter((argument) =>
        definitions.every((definition) =>
          definition.directive.args.some((own) => own.name === argument.name),
        ),
      )
      .map(({ name: argumentName, description, type, defaultValue }) => ({
        name: argumentName,
        description,
        type: first.reference(type),
        defaultValue,
      }));
    const misfits = definitions.flatMap((definition) =>
      executable
        .filter(
          (location) =>
            !definition.directive.locations.includes(location) || !takes(definition, args),
        )
        .map((location) => `${definition.subgraph.name} ${location}`),
    );
    for (const { subgraph } of definitions.filter(
      (one) => executable.length > 0 && !takes(one, args),
    )) {
      context.report.warning(
        'DIRECTIVE_MISMATCH',
        { ...subgraph.schema.locate(), coordinate: `@${name}` },
        `@${name} has other arguments here than in the supergraph, so this subgraph is never sent it.`,
        'Give it the same arguments in every subgraph, or rename it in one.',
      );
    }
    context.model.directives.set(name, {
      name,
      description: directive.description,
      args,
      locations: isFederation && !isApplied && executable.length > 0 ? executable : locations,
      repeatable: definitions.some((definition) => definition.directive.repeatable),
      subgraphs: definitions.map(({ subgraph }) => subgraph.name),
      misfits: misfits.length > 0 ? misfits : undefined,
      hidden: executable.length === 0 || isPartial || undefined,
    });
  }
}

function takes({ subgraph, directive }: SubgraphDirective, args: readonly InputValue[]): boolean {
  return directive.args.every((own) => {
    const given = args.find(({ name }) => name === own.name);
    if (isRequired(own) && !(given && isRequired(given))) return false;
    return !given || sameShape(given.type, subgraph.reference(own.type));
  });
}
