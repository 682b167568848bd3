import { ValidateBy } from 'class-validator';
import type { SectionClass, Shape } from './shape.js';

interface SettingDeclaration {
  readonly shape: Shape;
  readonly required: boolean;
}

const DECLARATIONS = Symbol('settings');

interface Declaring {
  [DECLARATIONS]?: ReadonlyMap<string, SettingDeclaration>;
}

/** Declares a key of a settings section. The property's initialiser is its default. */
export function Setting(shape: Shape, { required = false } = {}): PropertyDecorator {
  return (prototype: Declaring, key) => {
    // Copied, so that a subclass adds nothing to its parent.
    prototype[DECLARATIONS] = new Map(prototype[DECLARATIONS]).set(String(key), {
      shape,
      required,
    });
  };
}

/** A condition across the keys of a section. `error` says what is wrong, if anything is. */
export function Rule<Section>(error: (section: Section) => string | undefined): PropertyDecorator {
  return ValidateBy({
    name: 'rule',
    validator: {
      validate: (_value, context) => error(context?.object as Section) === undefined,
      defaultMessage: (context) => error(context?.object as Section) ?? '',
    },
  });
}

export function declarationsOf(type: SectionClass): ReadonlyMap<string, SettingDeclaration> {
  return (type.prototype as Declaring)[DECLARATIONS] ?? new Map();
}

/** A key as settings files conventionally spell it. */
export function fileKey(key: string): string {
  return key.charAt(0).toUpperCase() + key.slice(1);
}
