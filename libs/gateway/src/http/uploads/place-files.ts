import { isTextList } from '../../../../common/src/index.js';
import { parseExactJson } from '../../../../executor/src/index.js';
import { isPlainObject } from '../../../../common/src/index.js';
import { badRequest, isJsonObject } from '../../core/index.js';
import type { Form } from './read-form.js';

const INDEX = /^(0|[1-9]\d*)$/;

/** Parses a form's `operations`, and puts each file where the form's `map` says. */
export function operationsWithFiles(form: Form): unknown {
  const operations = parseField(form, 'operations');
  const map = parseField(form, 'map');
  if (!isJsonObject(map) || !Object.values(map).every(isTextList)) {
    throw badRequest('The form\'s "map" must be like {"0": ["variables.file"]}.');
  }
  for (const [name, paths] of Object.entries(map as Record<string, string[]>)) {
    const file = form.files.get(name);
    if (!file) throw badRequest(`The form's "map" names the file "${name}", which was not sent.`);
    for (const path of paths) {
      if (!place(operations, path.split('.'), file)) {
        throw badRequest(
          `The form's "map" has "${path}", which is no empty place in the variables.`,
        );
      }
    }
  }
  return operations;
}

function parseField(form: Form, name: string): unknown {
  const text = form.fields.get(name);
  if (text === undefined) throw badRequest(`The form has no "${name}" field.`);
  try {
    return parseExactJson(text);
  } catch {
    throw badRequest(`The form's "${name}" field is not JSON.`);
  }
}

/** Follows the client's own JSON only, so that no path leads to a prototype or into a file. */
function place(operations: unknown, keys: string[], file: object): boolean {
  const variablesAt = Array.isArray(operations) ? 1 : 0;
  if (keys[variablesAt] !== 'variables' || keys.length < variablesAt + 2) return false;
  const parent = keys.slice(0, -1).reduce(memberOf, operations);
  const key = keys[keys.length - 1];
  const fits = Array.isArray(parent)
    ? INDEX.test(key) && Number(key) <= parent.length
    : isPlainObject(parent);
  if (!fits || (memberOf(parent, key) ?? '') !== '') return false;
  Object.defineProperty(parent, key, {
    value: file,
    enumerable: true,
    writable: true,
    configurable: true,
  });
  return true;
}

function memberOf(parent: unknown, key: string): unknown {
  const isData = Array.isArray(parent) || isPlainObject(parent);
  return isData && Object.hasOwn(parent, key)
    ? (parent as Record<string, unknown>)[key]
    : undefined;
}
