import type { ComposeOptions, Diagnostic, SourceText, SubgraphDefinition } from '../definition.js';
import { readDialect } from '../dialects/read-dialect.js';
import { dropPlumbing, resolveLinkedNames } from '../dialects/plumbing.js';
import { Report } from '../report.js';
import { checkReferences } from './check-references.js';
import { readDefinitions } from './read-definitions.js';
import { lowerRootMarks, readMarks } from './read-marks.js';
import { eachElement, SourceSchema, type ExtensionFile } from './source-schema.js';
import { applyTransformations } from './transformations.js';

export interface Reading {
  /** Absent when the subgraph is too broken to be merged. */
  readonly schema?: SourceSchema;
  readonly diagnostics: readonly Diagnostic[];
}

/** Reads one subgraph, of any dialect, without regard to the others. */
export function readSubgraph(definition: SubgraphDefinition, options: ComposeOptions): Reading {
  const report = new Report();
  const { diagnostics } = report;
  const { name, schema: source, local } = definition;
  const document = report.parse(source, name, true);
  const extensionFiles = parseExtensionFiles(definition.extensions, name, report);
  if (!document) return { diagnostics };

  const schema = new SourceSchema(
    definition,
    readDefinitions(document, { subgraph: name, source }, report),
  );
  schema.extensionFiles.push(...extensionFiles);
  const links = resolveLinkedNames(schema, report);
  const signs = dropPlumbing(schema, links);
  const scope = { types: schema.types, open: local, spot: schema.spot.bind(schema) };
  checkReferences(schema.types.values(), scope, report);
  if (report.failed) return { diagnostics };

  eachElement(schema.types.values(), (element, type, child) => {
    if (element.applied.length === 0) return;
    readMarks(element, { type, child, spot: () => schema.spot(type, child) }, report);
  });
  readDialect(schema, signs, options, report);
  lowerRootMarks(schema);
  applyTransformations(schema, report);
  if (options.whitelistsOnly && !local && !schema.removesRootTypes) {
    report.error(
      'WHITELIST_REQUIRED',
      schema.spot(),
      `This gateway has RegisterRootTypes on and serves whitelists only, but "${name}" does not set IgnoreRootTypes.`,
      'Set IgnoreRootTypes for this federation, and list the root fields in an extension file.',
    );
  }
  return { schema, diagnostics };
}

export function parseExtensionFiles(
  sources: readonly SourceText[] | undefined,
  subgraph: string | undefined,
  report: Report,
): ExtensionFile[] {
  return (sources ?? []).flatMap((source) => {
    const isBlank = source.text.replace(/#.*/g, '').trim() === '';
    const document = isBlank ? undefined : report.parse(source, subgraph);
    return document ? [{ source, document }] : [];
  });
}
