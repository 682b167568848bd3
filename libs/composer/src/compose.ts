import { setImmediate } from 'node:timers/promises';
import {
  VisibleElements,
  finish,
  ROOT_TYPES,
  Supergraph,
  TypeIndex,
  type SupergraphModel,
  type Work,
} from '../../supergraph/src/index.js';
import { checkContextData } from './checks/check-context-data.js';
import { checkContracts } from './checks/check-contracts.js';
import { checkInaccessible } from './checks/check-inaccessible.js';
import { checkReachability } from './checks/check-reachability.js';
import { checkTypes } from './checks/check-types.js';
import { createContext, type CompositionContext } from './context/composition-context.js';
import { spreadCosts } from './cost/spread-costs.js';
import type { ComposeOptions, Diagnostic, SubgraphDefinition } from './definition.js';
import { applyExtensions } from './extensions/apply-extensions.js';
import { connectComputedFields } from './extensions/computed-fields.js';
import { finishGatewayFiles } from './finish/finish-subgraph.js';
import { SubgraphCache } from './finish/subgraph-cache.js';
import { markPartialSources } from './merge/complete-interfaces.js';
import { describeSubgraphs } from './merge/describe-subgraphs.js';
import { mergeDirectives } from './merge/merge-directives.js';
import { mergeTypes } from './merge/merge-types.js';
import type { NameRecord, Precedent } from './name-record.js';
import { assignNames, claimNames, recordNames } from './names/assign-names.js';
import { Report } from './report.js';
import { checkRules, type ElementIndexes } from './rules/check-rules.js';
import { spreadGuards } from './rules/spread-guards.js';
import type { SourceSchema } from './source/source-schema.js';

export interface Composition {
  /** Absent when there is an error among the diagnostics. */
  readonly supergraph?: Supergraph;
  /** For the next composition. Absent without a supergraph, and for one that was read from a file. */
  readonly record?: NameRecord;
  readonly diagnostics: Diagnostic[];
}

const SLICE_MS = 8;

/** Composes subgraphs, given in order of precedence. */
export function compose(
  definitions: readonly SubgraphDefinition[],
  options: ComposeOptions = {},
  precedent: Precedent = {},
): Composition {
  return finish(composition(definitions, precedent, new SubgraphCache(options), new WeakMap()));
}

/** For subgraphs that were rebuilt from a supergraph file. `align` makes the model say what the file does. */
export function recompose(
  definitions: readonly SubgraphDefinition[],
  options: ComposeOptions,
  align: (model: SupergraphModel) => void,
): Composition {
  return finish(composition(definitions, {}, new SubgraphCache(options), new WeakMap(), align));
}

/** Composes without holding up the event loop, and reads an unchanged subgraph only once. */
export class Composer {
  private readonly cache: SubgraphCache;
  private readonly indexes: ElementIndexes = new WeakMap();

  constructor(options: ComposeOptions = {}) {
    this.cache = new SubgraphCache(options);
  }

  async compose(
    definitions: readonly SubgraphDefinition[],
    precedent: Precedent = {},
  ): Promise<Composition> {
    const work = composition(definitions, precedent, this.cache, this.indexes);
    for (let pauseAt = performance.now() + SLICE_MS; ;) {
      const step = work.next();
      if (step.done) return step.value;
      if (performance.now() < pauseAt) continue;
      await setImmediate();
      pauseAt = performance.now() + SLICE_MS;
    }
  }

  /** For a first composition: reserves the contested names that the set-aside subgraphs would win. */
  claimNames(definitions: readonly SubgraphDefinition[], setAside: readonly string[]): NameRecord {
    return finish(claimNames(definitions, setAside, this.cache));
  }
}

function* composition(
  definitions: readonly SubgraphDefinition[],
  precedent: Precedent,
  cache: SubgraphCache,
  indexes: ElementIndexes,
  align?: (model: SupergraphModel) => void,
): Work<Composition> {
  const { options } = cache;
  const report = new Report();
  const { diagnostics } = report;

  // 1. Finish each subgraph alone.
  const gatewayFiles = finishGatewayFiles(options, report);
  const schemas = yield* finishAll(definitions, cache, report);
  // Without one of the subgraphs, merging would blame the others for what only it could supply.
  if (schemas.length < definitions.length) return { diagnostics };
  const context = createContext(schemas, gatewayFiles, { options, precedent, report });

  // 2. Name what is exposed.
  const ledger = yield* assignNames(context);

  // 3. Merge, and add what extension files say.
  yield* describeSubgraphs(context);
  mergeDirectives(context);
  yield* mergeTypes(context);
  yield* applyExtensions(context);
  if (diagnostics.some(({ code }) => BROKEN_REFERENCES.includes(code))) return refusal(context);
  align?.(context.model);
  const types = new TypeIndex(context.model);
  connectComputedFields(context, types);
  markPartialSources(types);

  // 4. Guard every way to a guarded value, and weigh every way to a costly one.
  yield* spreadGuards(context, types);
  yield* spreadCosts(context, types);

  // 5. Check.
  yield* checkTypes(context, types);
  yield* checkInaccessible(context, types);
  const visible = yield* VisibleElements.of(types, () => true, true);
  yield* checkReachability(context, types, visible);
  checkContextData(context);
  checkContracts(context.model, report, options.contracts);
  const rules = yield* checkRules(context, visible, indexes);
  checkQueries(context, visible);
  if (report.failed) return refusal(context);

  // 6. Build the public schema.
  const supergraph = yield* Supergraph.build(types, options.contracts, visible);
  return { supergraph, record: { names: recordNames(context, ledger), rules }, diagnostics };
}

/** After these, the model names types that are missing or of the wrong kind, and cannot be walked. */
const BROKEN_REFERENCES: readonly string[] = [
  'UNKNOWN_TYPE',
  'INVALID_GRAPHQL',
  'TYPE_KIND_MISMATCH',
];

function* finishAll(
  definitions: readonly SubgraphDefinition[],
  cache: SubgraphCache,
  report: Report,
): Work<SourceSchema[]> {
  const schemas = new Map<string, SourceSchema>();
  for (const definition of definitions) {
    const { name } = definition;
    const { schema, diagnostics } = cache.finish(definition);
    report.diagnostics.push(...diagnostics);
    if (schemas.has(name)) {
      const message = `Two subgraphs are called "${name}".`;
      report.error('DUPLICATE_SUBGRAPH', { subgraph: name }, message, 'Rename one.');
    } else if (schema) {
      schemas.set(name, schema);
    }
    yield;
  }
  return [...schemas.values()];
}

/** Public schemas often print Federation's fields without being written as subgraphs. */
function refusal({ subgraphs, report }: CompositionContext): Composition {
  const diagnostics = report.diagnostics.map((diagnostic) => {
    const { severity, subgraph = '', remedy } = diagnostic;
    if (severity !== 'error' || !subgraphs.get(subgraph)?.schema.isDialectDoubtful)
      return diagnostic;
    const hint = `If "${subgraph}" is not meant as a Federation subgraph, set RemoteSchemas.${subgraph}.Dialect to "plain".`;
    return { ...diagnostic, remedy: `${remedy} ${hint}` };
  });
  return { diagnostics };
}

function checkQueries({ model, report }: CompositionContext, visible: VisibleElements): void {
  const fields = model.types.get(ROOT_TYPES.query)?.fields.values() ?? [];
  if (report.failed || [...fields].some((field) => visible.shows(field))) return;
  const remedy =
    'Add a query field to a service, or to the extension file of one that ignores its root types.';
  report.error('NO_QUERIES', {}, 'The composed schema has no query field.', remedy);
}
