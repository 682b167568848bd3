import { isBlankSdl } from '../../../common/src/index.js';
import { isRootType } from '../../../supergraph/src/index.js';
import type { SourceText } from '../definition.js';
import { readDependencies } from '../dialects/local.js';
import type { Report, SourceLocation } from '../report.js';
import { readAccessDirectives } from '../source/access-directives.js';
import { readCostDirectives } from '../source/cost-directives.js';
import { isApollos, readLinks, specifiedName } from '../source/links.js';
import { readDefinitions } from '../source/read-definitions.js';
import {
  applied,
  eachElement,
  type ExtensionFile,
  type SourceElement,
  type SourceSchema,
  type SourceType,
  type TypeExtension,
} from '../source/source-schema.js';
import { checkFileDirective, checkSchemaDirective } from './check-directive-names.js';
import { isTransformation } from './transformation-rules.js';

export function parseExtensionFiles(
  sources: readonly SourceText[] | undefined,
  subgraph: string | undefined,
  report: Report,
): ExtensionFile[] {
  return (sources ?? []).flatMap((source) => {
    if (isBlankSdl(source.text)) {
      const message = `The extension file ${source.name} is empty, so it hides, guards and adds nothing.`;
      const remedy = 'Restore its text, or take it out of SchemaExtensionFiles.';
      report.warning('EXTENSION_FILE_EMPTY', { subgraph }, message, remedy);
      return [];
    }
    const document = report.parse(source, subgraph);
    return document ? [{ source, document }] : [];
  });
}

/**
 * Reads a subgraph's extension files, and finds the own type that each of their types stands for.
 * `subgraph` is undefined for the gateway's own files.
 */
export function readExtensions(
  schema: SourceSchema,
  subgraph: string | undefined,
  report: Report,
): void {
  const { extensions, fileTypes } = schema;
  for (const file of schema.extensionFiles) extensions.push(...readFile(file, subgraph, report));
  for (const { written } of extensions) {
    // Nothing could return an object type that only a file knows, so that is an extension too.
    if (written.extension || written.kind === 'object' || ownType(schema, written)) continue;
    fileTypes.set(written.name, Object.assign(written, { definedInFile: true }));
  }
  for (const extension of extensions) extension.base = ownType(schema, extension.written);
}

function ownType(schema: SourceSchema, { publicName }: SourceType): SourceType | undefined {
  if (isRootType(publicName))
    return Object.values(schema.roots).find((root) => root.publicName === publicName);
  const type = schema.typeKnownAs(publicName);
  return type?.ignored ? undefined : type;
}

function readFile(
  { source, document }: ExtensionFile,
  subgraph: string | undefined,
  report: Report,
): TypeExtension[] {
  const origin = { subgraph, source };
  const { types, schemaApplied } = readDefinitions(document, origin, report);
  for (const directive of schemaApplied) {
    const location = { ...origin, node: directive.node };
    if (!isTransformation(directive)) checkSchemaDirective(directive, location, report);
    else if (subgraph === undefined) {
      const message = `@${directive.name} changes the schema of one service, and this file belongs to none.`;
      const remedy = "Move it to that service's settings or extension files.";
      report.error('INVALID_TRANSFORMATION', location, message, remedy);
    }
  }
  const links = readLinks(schemaApplied).filter(isApollos);

  return [...types.values()].map((written) => {
    const locate = (child?: Pick<SourceElement, 'name' | 'node'>): SourceLocation => ({
      ...origin,
      coordinate: child ? `${written.name}.${child.name}` : written.name,
      node: (child ?? written).node,
    });
    eachElement([written], (element, type, child) => {
      for (const directive of element.applied) {
        directive.name =
          specifiedName(links, directive.name) ?? directive.name.replace(/^federation__/, '');
        checkFileDirective(directive, () => locate(child), report);
      }
      readAccessDirectives(element, { type, child, locate: () => locate(child) }, report);
      readCostDirectives(element, () => locate(child), report);
      if (applied(element, 'internal')) element.inaccessible = true;
    });
    const extension: TypeExtension = {
      written,
      base: undefined,
      added: [],
      annotated: new Map(),
      locate,
    };
    for (const field of written.fields.values()) {
      const computed = applied(field, 'computed');
      if (computed) field.requires = readDependencies(computed, locate(field), report);
      if (applied(field, 'delegate')) extension.added.push(field);
      else extension.annotated.set(field, undefined);
    }
    return extension;
  });
}
