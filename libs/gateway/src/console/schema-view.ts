import {
  type GraphQLArgument,
  type GraphQLEnumValue,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLNamedType,
  type GraphQLSchema,
  isAbstractType,
  isEnumType,
  isIntrospectionType,
  isSpecifiedScalarType,
} from 'graphql';
import type { MemberView, TypeView } from '../../../console/src/index.js';
import type { InputValue, Supergraph } from '../../../supergraph/src/index.js';
import { keysOf } from './joins.js';

type Member =
  GraphQLField<unknown, unknown> | GraphQLInputField | GraphQLArgument | GraphQLEnumValue;

/** The types of one of the supergraph's public schemas, with who serves what. */
export function typesOf(supergraph: Supergraph, schema: GraphQLSchema): TypeView[] {
  return Object.values(schema.getTypeMap())
    .filter((type) => !isIntrospectionType(type) && !isSpecifiedScalarType(type))
    .map((type) => {
      const { name } = type;
      const model = supergraph.model.types.get(name);
      return {
        name,
        kind: model?.kind,
        description: type.description ?? undefined,
        services: supergraph.subgraphsOf(name),
        keys: keysOf(supergraph, name),
        interfaces: 'getInterfaces' in type ? type.getInterfaces().map(String) : [],
        possibleTypes: isAbstractType(type) ? schema.getPossibleTypes(type).map(String) : [],
        members: membersOf(type).map((member): MemberView => {
          const field = model?.fields.get(member.name);
          if (!('args' in member)) return viewOf(member, field);
          const args = member.args.map((argument) =>
            viewOf(
              argument,
              field?.args.find((it) => it.name === argument.name),
            ),
          );
          return { ...viewOf(member), args, owners: supergraph.ownersOf(name, member.name) };
        }),
      };
    });
}

export function membersOf(type: GraphQLNamedType): readonly Member[] {
  if (isEnumType(type)) return type.getValues();
  return 'getFields' in type ? Object.values<Member>(type.getFields()) : [];
}

/** The schema says what a profile shows; the model has default values as they were written. */
function viewOf(member: Member, model?: InputValue): MemberView {
  return {
    name: member.name,
    type: 'type' in member ? String(member.type) : undefined,
    defaultValue: model?.defaultValue,
    description: member.description ?? undefined,
    deprecation: member.deprecationReason ?? undefined,
  };
}
