import { Kind, parse, print, Source, type FieldDefinitionNode } from 'graphql';
import { isBlankSdl } from '../../../../common/src/index.js';
import { readTextFile, type GatewaySettings } from '../../../../config/src/index.js';
import { normaliseSdl } from '../../../../registry/src/index.js';

const isComputed = ({ directives = [] }: FieldDefinitionNode): boolean =>
  directives.some(({ name }) => name.value === 'computed');

/**
 * The `@computed` fields that the gateway's extension files add to these types, which is where
 * HotChocolate declares them. Throws if a type has none, as its resolver then has no schema.
 */
export function computedSdl(settings: GatewaySettings, typeNames: readonly string[]): string {
  const extensions = [settings, ...Object.values(settings.remoteSchemas)]
    .flatMap(({ schemaExtensionFiles }) => schemaExtensionFiles)
    .map((path) => new Source(normaliseSdl(readTextFile(path)), path))
    .flatMap((source) => (isBlankSdl(source.body) ? [] : parse(source).definitions))
    .filter((node) => node.kind === Kind.OBJECT_TYPE_EXTENSION);

  const sdlOf = (typeName: string): string => {
    const fields = extensions
      .filter(({ name }) => name.value === typeName)
      .flatMap(({ fields = [] }) => fields.filter(isComputed));
    if (fields.length === 0) {
      throw new Error(
        `@Resolver('${typeName}') has no SDL. Pass "typeDefs" or "typePaths" to GatewayModule, or declare its @computed fields in one of the gateway's SchemaExtensionFiles.`,
      );
    }
    return `extend type ${typeName} { ${fields.map((field) => print(field)).join('\n')} }`;
  };
  return typeNames.map(sdlOf).join('\n');
}
