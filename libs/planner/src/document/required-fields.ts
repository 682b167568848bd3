import {
  getNamedType,
  isInputObjectType,
  isRequiredInputField,
  ValuesOfCorrectTypeRule,
  type ASTVisitor,
  type GraphQLInputField,
  type GraphQLInputObjectType,
  type ObjectValueNode,
  type ValidationContext,
} from 'graphql';
import { getOrCreate } from '../../../supergraph/src/index.js';

/** Filters have hundreds of optional fields, too many to go through for each object of a long list. */
export class RequiredFields {
  private fieldsByType: Map<GraphQLInputObjectType, GraphQLInputField[]> | undefined;

  of(type: GraphQLInputObjectType): readonly GraphQLInputField[] {
    this.fieldsByType ??= new Map();
    return getOrCreate(this.fieldsByType, type, () =>
      Object.values(type.getFields()).filter(isRequiredInputField),
    );
  }
}

/** The rule of graphql-js, spared the objects in which it would find nothing missing. */
export function valuesOfCorrectType(context: ValidationContext): ASTVisitor {
  const rule = ValuesOfCorrectTypeRule(context) as { ObjectValue(node: ObjectValueNode): unknown };
  // That of graphql 17 checks a whole object at once, unknown fields too, so it cannot be spared any.
  if (!Object.hasOwn(rule, 'ObjectField')) return rule;
  const required = new RequiredFields();
  const ObjectValue = (node: ObjectValueNode): unknown => {
    const type = getNamedType(context.getInputType());
    const isComplete =
      isInputObjectType(type) &&
      !type.isOneOf &&
      required.of(type).every((field) => node.fields.some(({ name }) => name.value === field.name));
    return isComplete ? undefined : rule.ObjectValue(node);
  };
  return { ...rule, ObjectValue };
}
