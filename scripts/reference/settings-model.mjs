import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import * as config from '../../dist/libs/config/src/index.js';
import { declarationsOf, fileKey } from '../../dist/libs/config/src/reader/setting.decorator.js';

export const ROOT_SECTIONS = new Map([
  [config.SUBGRAPH_SECTION, config.SubgraphSettings],
  [config.GATEWAY_SECTION, config.GatewaySettings],
]);

const comments = readComments('libs/config/src');

/** A section's keys: shapes and defaults from the built classes, descriptions from their source. */
export function keysOf(type) {
  const defaults = new type();
  return [...declarationsOf(type)].map(([property, { shape, required }]) => ({
    key: fileKey(property),
    shape,
    required,
    fallback:
      shape.kind === 'section' || isEmpty(defaults[property]) ? undefined : defaults[property],
    description: commentOf(type, property),
  }));
}

function isEmpty(value) {
  return typeof value === 'object' && Object.keys(value).length === 0;
}

function commentOf(type, property) {
  for (let owner = type; owner.name; owner = Object.getPrototypeOf(owner)) {
    const comment = comments.get(`${owner.name}.${property}`);
    if (comment) return comment;
  }
  throw new Error(`${type.name}.${property} has no doc comment. The reference is made of them.`);
}

function readComments(folder) {
  const found = new Map();
  const names = readdirSync(folder, { recursive: true }).filter((name) =>
    name.endsWith('.settings.ts'),
  );
  for (const name of names) {
    const text = readFileSync(join(folder, name), 'utf8');
    const { statements } = ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true);
    for (const type of statements.filter(ts.isClassDeclaration)) {
      for (const member of type.members.filter(ts.isPropertyDeclaration)) {
        const comment = ts.getTextOfJSDocComment(ts.getJSDocCommentsAndTags(member)[0]?.comment);
        found.set(`${type.name.text}.${member.name.text}`, comment?.replace(/\s+/g, ' '));
      }
    }
  }
  return found;
}
