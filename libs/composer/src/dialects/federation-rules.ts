import { didYouMean } from '../../../common/src/index.js';
import { isRootType, printFieldSet } from '../../../supergraph/src/index.js';
import type { Report } from '../report.js';
import type { Link } from '../source/links.js';
import {
  applied,
  type SourceField,
  type SourceSchema,
  type SourceType,
} from '../source/source-schema.js';

const IMPORTABLE: readonly string[] = [
  ...'key requires provides external extends shareable override inaccessible tag composeDirective'.split(
    ' ',
  ),
  ...'interfaceObject authenticated requiresScopes policy context fromContext cost listSize cacheTag'.split(
    ' ',
  ),
].map((name) => `@${name}`);

const NOT_ON_INTERFACES: readonly string[] = [
  'external',
  'requires',
  'provides',
  'shareable',
  'override',
];
const OVERRIDE_LABEL = /^(percent\((100|\d{1,2})(\.\d{1,8})?\)|[a-z][\w\-:./]*)$/i;

export function isVersionOne(schema: SourceSchema): boolean {
  return !schema.strict && !schema.definition.extracted;
}

export function checkLink(schema: SourceSchema, link: Link, report: Report): void {
  if (!link.version.startsWith('2.')) {
    const message = `Federation v${link.version} is not known.`;
    report.error(
      'UNKNOWN_FEDERATION_LINK_VERSION',
      schema.locate(),
      message,
      'Link a version 2.x.',
    );
  }
  for (const name of link.imports.values()) {
    if (!name.startsWith('@') || IMPORTABLE.includes(name)) continue;
    const message = `Federation has no directive ${name} to import.${didYouMean(name, IMPORTABLE)}`;
    report.error(
      'INVALID_LINK_DIRECTIVE_USAGE',
      schema.locate(),
      message,
      'Mend the import of @link.',
    );
  }
}

/** The rules that one Federation subgraph must keep, whatever the others say. */
export function checkFederation(
  schema: SourceSchema,
  usedExternals: Set<SourceField>,
  report: Report,
): void {
  for (const type of schema.types.values()) {
    if (type.kind === 'interface') checkInterface(schema, type, report);
    if (type.interfaceObject && type.keys.length === 0) {
      const message = `The @interfaceObject ${type.name} has no key.`;
      report.error('INTERFACE_OBJECT_USAGE_ERROR', schema.locate(type), message, 'Give it a @key.');
    }
    if (schema.strict) checkDeclarations(schema, type, report);
    if (type.kind !== 'object') continue;
    for (const field of type.fields.values()) {
      if (field.override) checkOverride(schema, type, field, report);
      if (!schema.strict || !field.external || usedExternals.has(field)) continue;
      if (type.interfaces.some((name) => schema.types.get(name)?.fields.has(field.name))) continue;
      report.error(
        'EXTERNAL_UNUSED',
        schema.locate(type, field),
        `${type.name}.${field.name} is @external, but no @key, @requires, @provides or interface uses it.`,
        'Remove the field.',
      );
    }
  }
}

function checkDeclarations(schema: SourceSchema, type: SourceType, report: Report): void {
  if (isRootType(type.name) && !type.root) {
    const message = `${type.name} has the name of a root type, but is none.`;
    report.error(
      `ROOT_${type.name.toUpperCase()}_USED`,
      schema.locate(type),
      message,
      'Rename it.',
    );
  }
  for (const name of type.interfaces) {
    for (const field of schema.types.get(name)!.fields.keys()) {
      if (type.fields.has(field)) continue;
      const message = `${type.name} implements ${name} here, but lacks its field "${field}".`;
      const remedy = 'Declare the field, as @external if another subgraph serves it.';
      report.error('INVALID_GRAPHQL', schema.locate(type), message, remedy);
    }
  }
}

function checkInterface(schema: SourceSchema, type: SourceType, report: Report): void {
  // Federation 1 allowed keys on interfaces, and gave them no meaning.
  if (isVersionOne(schema)) type.lookups.length = 0;
  if (!schema.strict) return;
  for (const field of type.fields.values()) {
    for (const name of NOT_ON_INTERFACES.filter((directive) => applied(field, directive))) {
      const message = `@${name} has no meaning on the field of an interface.`;
      const remedy = 'Move it to the types that implement the interface.';
      report.error(
        `${name.toUpperCase()}_ON_INTERFACE`,
        schema.locate(type, field),
        message,
        remedy,
      );
    }
  }
  for (const key of type.keys.map(printFieldSet)) {
    for (const implementation of schema.possibleTypes(type)) {
      if (implementation.keys.some((own) => printFieldSet(own) === key)) continue;
      report.error(
        'INTERFACE_KEY_NOT_ON_IMPLEMENTATION',
        schema.locate(implementation),
        `${implementation.name} lacks the key "${key}" of its interface ${type.name}.`,
        `Add @key(fields: "${key}") to it.`,
      );
    }
  }
}

function checkOverride(
  schema: SourceSchema,
  type: SourceType,
  field: SourceField,
  report: Report,
): void {
  const { from, label } = field.override!;
  const location = schema.locate(type, field);
  if (from === schema.name) {
    const message = '@override names the subgraph that it stands in.';
    report.error(
      'OVERRIDE_FROM_SELF_ERROR',
      location,
      message,
      'Name the subgraph that served the field before.',
    );
  }
  if (field.external) {
    const message = 'An @external field cannot take a field over.';
    report.error(
      'OVERRIDE_COLLISION_WITH_ANOTHER_DIRECTIVE',
      location,
      message,
      'Remove @external.',
    );
  }
  if (label !== undefined && !OVERRIDE_LABEL.test(label)) {
    const remedy = 'Use "percent(n)" with n from 0 to 100, or a name that begins with a letter.';
    report.error('OVERRIDE_LABEL_INVALID', location, `The label "${label}" is not valid.`, remedy);
  }
}
