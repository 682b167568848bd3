import type { DocumentNode } from 'graphql';
import type { ComposeOptions, Diagnostic, SubgraphDefinition } from '../definition.js';
import { findNamesakes, warnOfNamesakes } from '../dialects/own-directives.js';
import { dropPlumbing, resolveLinkedNames } from '../dialects/plumbing.js';
import { readDialect } from '../dialects/read-dialect.js';
import { Report } from '../report.js';
import { lowerRootDirectives, readAccessDirectives } from '../source/access-directives.js';
import { checkReferences } from '../source/check-references.js';
import { readCostDirectives } from '../source/cost-directives.js';
import { mendDefaults } from '../source/default-values.js';
import { readDefinitions } from '../source/read-definitions.js';
import { eachElement, SourceSchema } from '../source/source-schema.js';
import { bindExtensions } from './bind-extensions.js';
import { checkUndefinedDirective } from './check-directive-names.js';
import { markExcludedTags } from './excluded-tags.js';
import {
  hideDependents,
  ignoreInaccessible,
  ignoreInvisible,
  leaveBrokenInterfaces,
} from './hide-dependents.js';
import { inheritFromVersions } from './inherit-from-versions.js';
import { parseExtensionFiles, readExtensions } from './read-extensions.js';
import { applyTransformations, checkNamesDiffer } from './transformations.js';

export interface FinishedSubgraph {
  /** Absent when the subgraph is too broken to be merged. */
  readonly schema?: SourceSchema;
  readonly diagnostics: readonly Diagnostic[];
}

/** The name under which the gateway's own files own the types that they define. */
export const GATEWAY_FILES = '(gateway)';

/**
 * Does all that can be done with one subgraph alone: reads it, of any dialect, and binds its
 * renames, ignore rules and extension files to its own elements.
 */
export function finishSubgraph(
  definition: SubgraphDefinition,
  options: ComposeOptions,
): FinishedSubgraph {
  const report = new Report();
  const { diagnostics } = report;
  const { name, local, stitch, dialect } = definition;
  const versions = (definition.versions ?? []).map((version) =>
    finishSubgraph({ ...version, stitch, dialect }, options),
  );
  // A version whose rules cannot be read might hide anything.
  const errors = versions.flatMap((version) => version.diagnostics).filter(isAboutRules);
  if (errors.length > 0) return { diagnostics: errors };
  const schema = readSchema(definition, options, report);
  if (!schema) return { diagnostics };

  const broken = versions.find((version) => !version.schema);
  if (broken) return broken;
  const versionSchemas = versions.map((version) => version.schema!);

  applyTransformations(schema, versionSchemas, report);
  readExtensions(schema, name, report);
  markExcludedTags(schema, options.contracts);
  inheritFromVersions(schema, versionSchemas);
  bindExtensions(schema);
  ignoreInvisible(schema);
  hideDependents(schema);
  leaveBrokenInterfaces(schema);
  checkNamesDiffer(schema, report);
  if (options.whitelistsOnly && !local && !schema.removesRootTypes) {
    report.error(
      'WHITELIST_REQUIRED',
      schema.locate(),
      `This gateway has RegisterRootTypes on and serves whitelists only, but "${name}" does not set IgnoreRootTypes.`,
      'Set IgnoreRootTypes for this federation, and list the root fields in an extension file.',
    );
  }
  return { schema, diagnostics };
}

function isAboutRules({ severity, code }: Diagnostic): boolean {
  return severity === 'error' && /DIRECTIVE$|^INVALID_(TRANSFORMATION|GRAPHQL)$/.test(code);
}

/** The gateway's own extension files, as a subgraph that has nothing but those. */
export function finishGatewayFiles(
  { extensions, contracts }: ComposeOptions,
  report: Report,
): SourceSchema {
  const schema = new SourceSchema(
    { name: GATEWAY_FILES, schema: { name: GATEWAY_FILES, text: '' } },
    { types: new Map(), directives: new Map(), schemaApplied: [], roots: {} },
  );
  schema.extensionFiles.push(...parseExtensionFiles(extensions, undefined, report));
  readExtensions(schema, undefined, report);
  markExcludedTags(schema, contracts);
  return schema;
}

function readSchema(
  definition: SubgraphDefinition,
  options: ComposeOptions,
  report: Report,
): SourceSchema | undefined {
  const { name, schema: source } = definition;
  const document = report.parse(source, name, true);
  if (!document) return void parseExtensionFiles(definition.extensions, name, report);
  // Directives that look like Federation's are the subgraph's own if only that reading is valid.
  const first = readDocument(document, definition, options, false);
  const second =
    first.report.failed && first.isAmbiguous && readDocument(document, definition, options, true);
  const reading = second && !second.report.failed ? second : first;
  report.diagnostics.push(...reading.report.diagnostics);
  return reading.schema;
}

function readDocument(
  document: DocumentNode,
  definition: SubgraphDefinition,
  options: ComposeOptions,
  ownsLookalikes: boolean,
): { schema?: SourceSchema; report: Report; isAmbiguous: boolean } {
  const report = new Report();
  const { name, schema: source, local } = definition;
  const definitions = readDefinitions(document, { subgraph: name, source }, report);
  const schema = new SourceSchema(definition, definitions);
  const { unlike, alike, restricting } = findNamesakes(definitions);
  const own = ownsLookalikes ? [...unlike, ...alike] : unlike;
  const isAmbiguous = alike.length > 0;
  const hints = dropPlumbing(schema, resolveLinkedNames(schema, own, report));
  warnOfNamesakes(schema, [...alike, ...restricting], report);
  const scope = { types: schema.types, open: local, locate: schema.locate.bind(schema) };
  checkReferences(schema.types.values(), scope, report);
  const isBroken = report.failed;
  schema.extensionFiles.push(...parseExtensionFiles(definition.extensions, name, report));
  if (isBroken) return { report, isAmbiguous };
  mendDefaults(schema);

  eachElement(schema.types.values(), (element, type, child) => {
    if (element.applied.length === 0) return;
    const locate = (): ReturnType<typeof schema.locate> => schema.locate(type, child);
    readAccessDirectives(element, { type, child, locate }, report);
    readCostDirectives(element, locate, report);
    for (const directive of element.applied) {
      if (!schema.directives.has(directive.name))
        checkUndefinedDirective(directive, locate, report);
    }
  });
  readDialect(schema, hints, options, report);
  lowerRootDirectives(schema);
  ignoreInaccessible(schema);
  return { schema, report, isAmbiguous };
}
