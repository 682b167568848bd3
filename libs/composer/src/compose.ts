import { setImmediate } from 'node:timers/promises';
import {
  Exposure,
  finish,
  ROOT_TYPES,
  Supergraph,
  TypeIndex,
  type Work,
} from '../../supergraph/src/index.js';
import { checkInaccessible } from './checks/check-inaccessible.js';
import { checkReachability } from './checks/check-reachability.js';
import { checkTypes } from './checks/check-types.js';
import type { ComposeOptions, Diagnostic, SubgraphDefinition } from './definition.js';
import { applyExtensions } from './extensions/apply-extensions.js';
import { connectComputedFields } from './extensions/computed-fields.js';
import { foldRules, spreadInterfaceFields } from './merge/complete-interfaces.js';
import type { Draft } from './merge/draft.js';
import { hideClosedShares } from './merge/hide-closed-shares.js';
import { Member } from './merge/member.js';
import { mergeDirectives } from './merge/merge-directives.js';
import { mergeTypes } from './merge/merge-types.js';
import { nameTypes } from './merge/name-types.js';
import { Report } from './report.js';
import { ReadingCache } from './source/reading-cache.js';
import { parseExtensionFiles } from './source/read-subgraph.js';

export interface Composition {
  /** Absent when there is an error among the diagnostics. */
  readonly supergraph?: Supergraph;
  readonly diagnostics: Diagnostic[];
}

const SLICE_MS = 8;

/** Composes subgraphs, given in order of seniority. */
export function compose(
  definitions: readonly SubgraphDefinition[],
  options: ComposeOptions = {},
): Composition {
  return finish(composition(definitions, options, new ReadingCache(options)));
}

/** Composes without holding up the event loop, and reads an unchanged subgraph only once. */
export class Composer {
  private readonly readings: ReadingCache;

  constructor(private readonly options: ComposeOptions = {}) {
    this.readings = new ReadingCache(options);
  }

  async compose(definitions: readonly SubgraphDefinition[]): Promise<Composition> {
    const work = composition(definitions, this.options, this.readings);
    for (let pauseAt = performance.now() + SLICE_MS; ;) {
      const step = work.next();
      if (step.done) return step.value;
      if (performance.now() < pauseAt) continue;
      await setImmediate();
      pauseAt = performance.now() + SLICE_MS;
    }
  }
}

function* composition(
  definitions: readonly SubgraphDefinition[],
  options: ComposeOptions,
  readings: ReadingCache,
): Work<Composition> {
  const report = new Report();
  const { diagnostics } = report;
  const gatewayFiles = parseExtensionFiles(options.extensions, undefined, report);
  const draft = yield* readAll(definitions, options, readings, report);
  // Without one of the subgraphs, merging would blame the others for what only it could supply.
  if (draft.members.size < definitions.length) return { diagnostics };

  const sharesByName = yield* nameTypes(draft);
  mergeDirectives(draft);
  yield* mergeTypes(draft, sharesByName);
  yield* applyExtensions(draft, gatewayFiles);
  if (diagnostics.some(({ code }) => BROKEN_REFERENCES.includes(code))) return { diagnostics };

  yield* hideClosedShares(draft);
  yield* spreadInterfaceFields(draft);
  const types = new TypeIndex(draft.model);
  connectComputedFields(draft, types);
  yield* foldRules(draft, types);
  yield* checkTypes(draft, types);
  yield* checkInaccessible(draft, types);
  const exposure = yield* Exposure.of(types, () => true, true);
  yield* checkReachability(draft, types, exposure);
  checkQueries(draft, exposure);
  return report.failed
    ? { diagnostics }
    : { supergraph: yield* Supergraph.build(types, exposure), diagnostics };
}

/** After these, the model names types that are missing or of the wrong kind, and cannot be walked. */
const BROKEN_REFERENCES: readonly string[] = [
  'UNKNOWN_TYPE',
  'INVALID_GRAPHQL',
  'TYPE_KIND_MISMATCH',
];

function* readAll(
  definitions: readonly SubgraphDefinition[],
  options: ComposeOptions,
  readings: ReadingCache,
  report: Report,
): Work<Draft> {
  const members = new Map<string, Member>();
  const model: Draft['model'] = { subgraphs: new Map(), types: new Map(), directives: new Map() };
  for (const definition of definitions) {
    const { name, url, local = false } = definition;
    const { schema, diagnostics } = readings.read(definition);
    report.diagnostics.push(...diagnostics);
    if (members.has(name)) {
      report.error(
        'DUPLICATE_SUBGRAPH',
        { subgraph: name },
        `Two subgraphs are called "${name}".`,
        'Rename one.',
      );
    } else if (schema) {
      members.set(name, new Member(schema, members.size));
      model.subgraphs.set(name, { name, url, dialect: schema.dialect, local });
    }
    yield;
  }
  return {
    model,
    members,
    options,
    report,
    inaccessible: new Map(),
    typeAccess: new Map(),
    extensionSpots: new Map(),
  };
}

function checkQueries({ model, report }: Draft, exposure: Exposure): void {
  const fields = model.types.get(ROOT_TYPES.query)?.fields.values() ?? [];
  if (report.failed || [...fields].some((field) => exposure.shows(field))) return;
  const remedy =
    'Add a query field to a service, or to the extension file of one that ignores its root types.';
  report.error('NO_QUERIES', {}, 'The composed schema has no query field.', remedy);
}
