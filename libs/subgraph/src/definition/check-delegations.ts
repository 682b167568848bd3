import { Kind, type FieldDefinitionNode, type GraphQLSchema } from 'graphql';
import { didYouMean } from '../../../common/src/index.js';
import type { FederationSettings } from '../../../config/src/index.js';
import { placeIn, type ExtensionFile } from './extension-file.js';

/**
 * Finds `@delegate` paths to this service whose first field it does not have. Only the gateway can
 * check a whole path, but this common mistake is worth a line in the service's own log.
 */
export function checkDelegations(
  file: ExtensionFile,
  federation: FederationSettings,
  schema: GraphQLSchema,
): string[] {
  const rootFields = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()]
    .flatMap((root) => Object.keys(root?.getFields() ?? {}))
    .concat(federation.renameFields.map(({ newName }) => newName));

  return file.document.definitions
    .flatMap((type) =>
      type.kind === Kind.OBJECT_TYPE_EXTENSION || type.kind === Kind.OBJECT_TYPE_DEFINITION
        ? (type.fields ?? [])
        : [],
    )
    .flatMap((field) => {
      const start = ownStartOf(field, federation.schemaName);
      if (start === undefined || rootFields.includes(start)) return [];
      return `${placeIn(file, field)}: ${field.name.value} delegates to "${start}", which is no root field of this service, so gateways will refuse it.${didYouMean(start, rootFields)}`;
    });
}

function ownStartOf(field: FieldDefinitionNode, schemaName: string): string | undefined {
  const delegate = field.directives?.find(({ name }) => name.value === 'delegate');
  const argument = (wanted: string): string | undefined => {
    const value = delegate?.arguments?.find(({ name }) => name.value === wanted)?.value;
    return value?.kind === Kind.STRING ? value.value : undefined;
  };
  if (!delegate || (argument('schema') ?? schemaName) !== schemaName) return undefined;
  return /\w+/.exec(argument('path') ?? field.name.value)?.[0];
}
