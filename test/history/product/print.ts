import {
  SHARED_ROOT,
  isAbstract,
  isIgnored,
  isRoot,
  named,
  wanted,
  writtenName,
} from '../model/subgraph.js';
import type {
  Delegate,
  Effect,
  Element,
  ExtensionFile,
  Field,
  Gateway,
  OutsideRule,
  Subgraph,
  Type,
} from '../model/subgraph.js';

/** What a faulty version adds to a name in its SDL. */
export const NEW_NAME = 'InTheNewVersion';

const DIRECTIVES: Record<Effect, string> = {
  authenticated: ' @authenticated',
  scope: ' @requiresScopes(scopes: [["audit"]])',
  policy: ' @policy(policies: [["owner"]])',
  staff: ' @visibility(profiles: ["staff"])',
  inaccessible: ' @inaccessible',
  ignore: '',
};
const IMPORTS = 'key shareable external requires inaccessible authenticated requiresScopes policy';
const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.7", import: ${JSON.stringify(IMPORTS.split(' ').map((name) => `@${name}`))})`;

const directives = (effects: Effect[]) => effects.map((effect) => DIRECTIVES[effect]).join('');
const inSdl = (element: Element) => (element.inFile ? '' : directives(element.effects));
const lines = (...parts: (string | string[] | false | undefined)[]) =>
  parts.flat().filter(Boolean).join('\n');
const signature = (name: string, argument: string | undefined, type: string) =>
  `${name}${argument ? `(input: ${argument})` : ''}: ${type}`;

/** What a service publishes. */
export function definitionOf(subgraph: Subgraph) {
  const { name, label: version } = subgraph;
  const extensionDocuments = [printOwnFile(subgraph), printTransforms(subgraph)].filter(Boolean);
  return { name, version, document: printSdl(subgraph), extensionDocuments };
}

export function printSdl(subgraph: Subgraph): string {
  const { types, dialect, fault, label } = subgraph;
  return lines(
    dialect === 'federation' && LINK,
    // The description makes each version a definition of its own.
    `"${label}"`,
    types.map((type) => printType(subgraph, type)),
    fault?.kind === 'syntax' && 'type {',
    fault?.kind === 'unknown type' && 'extend type Query { lost: Nowhere }',
  );
}

/** The gateway's `RemoteSchemas` and `SchemaExtensionFiles`, and the files that they name. */
export function configurationOf(gateway: Gateway) {
  const files: Record<string, string> = {};
  const listing = (name: string, text: string) => {
    if (text) files[name] = text;
    return text ? [name] : [];
  };
  const remotes = gateway.listed.map((service) => {
    const rules = gateway.remoteRules.filter((rule) => rule.service === service);
    const ignored = rules.filter(({ effect }) => effect === 'ignore');
    const file = lines(rules.filter((rule) => !ignored.includes(rule)).map(printRule));
    const IgnoreFields = ignored.map(({ type, field }) => ({ Type: type, Name: field }));
    return [service, { IgnoreFields, SchemaExtensionFiles: listing(`${service}.graphql`, file) }];
  });
  const SchemaExtensionFiles = listing('gateway.graphql', printFile(gateway));
  return { files, settings: { RemoteSchemas: Object.fromEntries(remotes), SchemaExtensionFiles } };
}

function printType(subgraph: Subgraph, type: Type): string {
  const { types, dialect, fault } = subgraph;
  const typeName = (name: string) =>
    fault?.kind === 'renamed type' && fault.type === name ? name + NEW_NAME : name;
  const printField = (field: Field) => {
    const isRenamed =
      fault?.kind === 'renamed field' && fault.type === type.name && fault.field === field.name;
    const name = isRenamed ? field.name + NEW_NAME : field.name;
    const requires = field.requires ? ` @requires(fields: "${field.requires}")` : '';
    const sharing = dialect === 'federation' && field.name === SHARED_ROOT ? ' @shareable' : '';
    const result = field.name === 'id' ? 'ID!' : typeName(field.type);
    return signature(name, field.argument, result) + sharing + requires + inSdl(field);
  };
  const externals = new Set(type.fields.flatMap(({ requires }) => requires ?? []));
  const fields = [
    ...type.fields.map(printField),
    ...[...externals].map((name) => `${name}: String @external`),
    ...(isRoot(type) && dialect === 'stitching' ? lookupsOf(subgraph) : []),
  ];
  const [name, body] = [typeName(type.name), `{ ${fields.join('  ')} }`];
  switch (type.kind) {
    case 'scalar':
      return `scalar ${name}`;
    case 'enum':
      return `enum ${name} { ${type.members.join(' ')} }`;
    case 'union':
      return `union ${name} = ${type.members.map(typeName).join(' | ')}`;
    case 'input':
    case 'interface':
      return `${type.kind} ${name}${type.oneOf ? ' @oneOf' : ''} ${body}`;
    default: {
      const interfaces = types
        .filter((one) => isAbstract(one) && one.fields.length > 0 && one.members[0] === type.name)
        .map((one) => one.name);
      const heading = interfaces.length > 0 ? ` implements ${interfaces.join(' & ')}` : '';
      const role = type.kind === 'entity' ? ' @key(fields: "id")' : ' @shareable';
      const isFederated = dialect === 'federation' && !isRoot(type);
      return `type ${name}${heading}${isFederated ? role : ''}${inSdl(type)} ${body}`;
    }
  }
}

function lookupsOf({ name, types }: Subgraph): string[] {
  return types
    .filter(({ kind }) => kind === 'entity')
    .map(
      (type) => `${name}${type.name}ById(id: ID!): ${type.name} @stitch(key: "id") @inaccessible`,
    );
}

function printOwnFile(subgraph: Subgraph): string {
  const { types, fault } = subgraph;
  const isInFile = (element: Element) => element.inFile && directives(element.effects) !== '';
  const restate = (type: Type, field: Field, text: string) => {
    const argument = field.argument && writtenName(subgraph, field.argument);
    const head = signature(wanted(field), argument, writtenName(subgraph, field.type));
    return `extend type ${wanted(type)} { ${head}${text} }`;
  };
  const faulty = fault?.kind === 'misspelt directive' ? named(types, fault.type) : undefined;
  const field = fault && 'field' in fault && named(faulty?.fields ?? [], fault.field);
  return lines(
    types.filter(isInFile).map((type) => `extend type ${wanted(type)}${directives(type.effects)}`),
    types.flatMap((type) =>
      type.fields.filter(isInFile).map((one) => restate(type, one, directives(one.effects))),
    ),
    printFile(subgraph),
    faulty && field && restate(faulty, field, ' @inaccesible'),
    fault?.kind === 'wrong path' && 'extend type Query { lost: String @delegate(path: "nowhere") }',
  );
}

function printFile({ rules, delegates }: ExtensionFile): string {
  return lines(rules.map(printRule), delegates.map(printDelegate));
}

function printRule({ type, field, effect }: OutsideRule): string {
  return `extend type ${type} { ${field}: String${DIRECTIVES[effect]} }`;
}

function printDelegate(delegate: Delegate): string {
  const { author, on, name, target, input, path } = delegate;
  const [root, ...rest] = path;
  const text = [input ? `${root}(input: $fields:${input})` : root, ...rest].join('.');
  const parts = [
    ...(target === author ? [] : [`schema: "${target}"`]),
    ...(on === 'Query' && text === name ? [] : [`path: "${text}"`]),
  ];
  const directive = parts.length > 0 ? `@delegate(${parts.join(', ')})` : '@delegate';
  const head = signature(name, delegate.argument, delegate.returns);
  return `extend type ${on} { ${head} ${directive}${directives(delegate.effects)} }`;
}

/** The form in which HotChocolate and `SubgraphModule` publish ignore rules and renames. */
function printTransforms({ types, whitelist, fault }: Subgraph): string {
  const removeField = (type: string, field: string) =>
    `@_removeField(typeName: "${type}", fieldName: "${field}")`;
  const text = lines(
    whitelist && '@_removeRootTypes',
    fault?.kind === 'letter case' && removeField(fault.type.toUpperCase(), fault.field),
    types.filter(isIgnored).map(({ name }) => `@_removeType(typeName: "${name}")`),
    types.flatMap(({ name, fields }) => [
      ...fields.filter(isIgnored).map((field) => removeField(name, field.name)),
      ...fields
        .filter(({ rename }) => rename)
        .map(
          (field) =>
            `@_renameField(typeName: "${name}", fieldName: "${field.name}", newFieldName: "${field.rename}")`,
        ),
    ]),
    types
      .filter(({ rename }) => rename)
      .map(({ name, rename }) => `@_renameType(typeName: "${name}", newTypeName: "${rename}")`),
  );
  return text && `extend schema ${text.replaceAll('\n', ' ')}`;
}
