import { Setting, flag, graphqlName, list, path, section } from '../reader/index.js';

export class FieldSettings {
  /** The type, by its name in the service. */
  @Setting(graphqlName(), { required: true }) type!: string;

  /** The field, by its name in the service. */
  @Setting(graphqlName(), { required: true }) name!: string;
}

export class RenameFieldSettings extends FieldSettings {
  /** The field's name at the gateway. */
  @Setting(graphqlName(), { required: true }) newName!: string;
}

export class RenameTypeSettings {
  /** The type, by its name in the service. */
  @Setting(graphqlName(), { required: true }) typeName!: string;

  /** The type's name at the gateway. */
  @Setting(graphqlName(), { required: true }) newTypeName!: string;
}

export class RenameArgumentSettings {
  /** The type, by its name in the service. */
  @Setting(graphqlName(), { required: true }) type!: string;

  /** The field, by its name in the service. */
  @Setting(graphqlName(), { required: true }) field!: string;

  /** The argument, by its name in the service. */
  @Setting(graphqlName(), { required: true }) name!: string;

  /** The argument's name at the gateway. */
  @Setting(graphqlName(), { required: true }) newName!: string;
}

/** What is hidden, renamed and added in a service's schema for one federation. */
export class TransformSettings {
  /** Hides every query, mutation and subscription that no extension file lists. */
  @Setting(flag()) ignoreRootTypes = false;

  /** GraphQL files that add fields to the composed schema. They use the new names. */
  @Setting(list(path())) schemaExtensionFiles: string[] = [];

  /** Types to hide, with the fields that return them. */
  @Setting(list(graphqlName())) ignoreTypes: string[] = [];

  /** Fields to hide. */
  @Setting(list(section(FieldSettings))) ignoreFields: FieldSettings[] = [];

  /** Types to rename. */
  @Setting(list(section(RenameTypeSettings))) renameTypes: RenameTypeSettings[] = [];

  /** Fields and input fields to rename. */
  @Setting(list(section(RenameFieldSettings))) renameFields: RenameFieldSettings[] = [];

  /** Arguments to rename. */
  @Setting(list(section(RenameArgumentSettings))) renameArguments: RenameArgumentSettings[] = [];
}
