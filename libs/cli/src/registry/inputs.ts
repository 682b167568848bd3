import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { Command } from 'commander';
import { type DocumentNode, GraphQLError, parse } from 'graphql';
import type { SourceText } from '../../../composer/src/index.js';
import { decodeText, readTextFile } from '../../../config/src/index.js';
import { normaliseSdl, type SchemaDefinition } from '../../../registry/src/index.js';
import type { Federation } from './federation.js';

export interface CandidateOptions {
  readonly name: string;
  readonly schema?: string;
  /** False drops the extension files that are published; undefined keeps them. */
  readonly extensions?: readonly string[] | false;
  readonly url?: string;
  readonly version?: string;
}

/** A file in any encoding, or standard input for `-` and for no file at all. */
export async function readInput(file: string | undefined, flag: string): Promise<SourceText> {
  if (file !== undefined && file !== '-') return { name: file, text: readTextFile(file) };
  const isForgotten = file === undefined && process.stdin.isTTY;
  const text = isForgotten ? '' : decodeText(await buffer(process.stdin));
  if (text.trim() === '') {
    throw new Error(`Standard input is empty. Give a file with ${flag}, or pipe its text in.`);
  }
  return { name: '<stdin>', text };
}

/** Throws an error that names the file, line and column. */
export function parseInput({ name, text }: SourceText): DocumentNode {
  try {
    return parse(normaliseSdl(text));
  } catch (cause) {
    const [place] = (cause instanceof GraphQLError && cause.locations) || [];
    const reason = place
      ? `:${place.line}:${place.column}: ${(cause as Error).message}`
      : ': it is nested too deeply to parse.';
    throw new Error(name + reason, { cause });
  }
}

export function withCandidateOptions(command: Command): Command {
  return command
    .requiredOption('--name <name>', 'the name of the service')
    .option('--schema <file>', 'its SDL; "-" or no file reads standard input')
    .option('--extensions <files...>', 'its extension files; by default the published ones stay')
    .option('--no-extensions', 'drop the published extension files, renames and whitelist');
}

/** The definition that the options describe, and the file that its diagnostics point into. */
export async function readCandidate(
  federation: Federation,
  { name, schema: file, extensions: files, url, version }: CandidateOptions,
): Promise<{ definition: SchemaDefinition; path: string }> {
  const schema = await readInput(file, '--schema');
  const extensions =
    files === false ? [] : files?.map((path) => ({ name: path, text: readTextFile(path) }));
  for (const source of [schema, ...(extensions ?? [])]) parseInput(source);
  const definition = (await federation.checker()).complete({
    name,
    url,
    version,
    document: schema.text,
    extensionDocuments: extensions?.map(({ text }) => text),
    extensionNames: extensions?.map((source) => basename(source.name)),
  });
  federation.registry.assertPublishable(definition);
  return { definition, path: schema.name };
}
