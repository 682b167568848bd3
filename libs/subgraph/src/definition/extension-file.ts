import { basename } from 'node:path';
import {
  GraphQLError,
  isExecutableDefinitionNode,
  parse,
  type ASTNode,
  type DocumentNode,
} from 'graphql';
import { isBlankSdl } from '../../../common/src/index.js';
import { placeOf, readTextFile, SettingsError } from '../../../config/src/index.js';
import { normaliseSdl } from '../../../registry/src/index.js';

export interface ExtensionFile {
  readonly path: string;
  readonly name: string;
  readonly text: string;
  readonly document: DocumentNode;
}

/** Reads and parses the files, adding to `problems` for each that cannot be used. */
export function readExtensionFiles(
  paths: readonly string[],
  problems: string[],
  warn: (message: string) => void,
): ExtensionFile[] {
  return paths.flatMap((path, index) => {
    try {
      const text = readTextFile(path);
      if (!isBlankSdl(text))
        return [{ path, name: basename(path), text, document: parseExtensions(text) }];
      // No error, since a whitelist may well start out empty.
      warn(
        `${path}: this extension file is empty, so the schema is published without anything that it hid, guarded or added. Restore its text, or take it out of SchemaExtensionFiles.`,
      );
      return [];
    } catch (error) {
      if (error instanceof SettingsError) {
        problems.push(`${placeOf(paths, index)}: ${error.message}`);
      } else if (error instanceof GraphQLError) {
        const [{ line, column }] = error.locations ?? [{ line: 1, column: 1 }];
        problems.push(
          `${path}:${line}:${column}: ${error.message} Mend the text here or just before.`,
        );
      } else throw error;
      return [];
    }
  });
}

export function placeIn({ path }: ExtensionFile, { loc }: ASTNode): string {
  return `${path}:${loc?.startToken.line}:${loc?.startToken.column}`;
}

function parseExtensions(text: string): DocumentNode {
  const document = parse(normaliseSdl(text));
  const nodes = document.definitions.find(isExecutableDefinitionNode);
  if (!nodes) return document;
  throw new GraphQLError('This is an operation; an extension file holds types.', { nodes });
}
