import { keysOf, ROOT_SECTIONS } from './settings-model.mjs';

const VARIABLE = { $ref: '#/definitions/Variable' };

/** The JSON Schema of a settings file. */
export function jsonSchema() {
  const definitions = {
    Variable: { type: 'string', pattern: '\\$\\{[A-Za-z_]' },
  };

  function reference(type) {
    const name = type.name.replace(/Settings$/, '');
    definitions[name] ??= sectionSchema(keysOf(type));
    return { $ref: `#/definitions/${name}` };
  }

  function sectionSchema(keys) {
    const properties = keys.map(({ key, shape, description, fallback }) => [
      key,
      { description, default: fallback, ...schemaOf(shape) },
    ]);
    return {
      type: 'object',
      properties: Object.fromEntries(properties),
      // Not `additionalProperties: false`, since a key may be written in any letter case.
      propertyNames: { pattern: `^(${keys.map(({ key }) => inAnyCase(key)).join('|')})$` },
    };
  }

  function schemaOf(shape) {
    if (shape.orOne) return { anyOf: [schemaOf(shape.item), schemaOf({ ...shape, orOne: false })] };
    if (shape.kind === 'list') return { type: 'array', items: schemaOf(shape.item) };
    if (shape.kind === 'map') return { type: 'object', additionalProperties: schemaOf(shape.item) };
    if (shape.kind === 'section') {
      const mayBeText = shape.shorthand || shape.passThrough;
      return mayBeText
        ? { anyOf: [{ type: 'string' }, reference(shape.type)] }
        : { allOf: [reference(shape.type)] };
    }
    const { anyOf = [shape.jsonSchema] } = shape.jsonSchema;
    return shape.fromText ? { anyOf: [...anyOf, VARIABLE] } : shape.jsonSchema;
  }

  const sections = [...ROOT_SECTIONS].map(([name, type]) => [name, reference(type)]);
  return JSON.stringify({
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'nest-federation settings',
    allowComments: true,
    allowTrailingCommas: true,
    type: 'object',
    properties: Object.fromEntries(sections),
    definitions,
  });
}

function inAnyCase(key) {
  return key.replace(/[a-z]/gi, (letter) => `[${letter.toUpperCase()}${letter.toLowerCase()}]`);
}
