import { Injectable, Logger, type OnModuleInit } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { readExtensionFiles } from './extension-file.js';
import { SubgraphSettingsHost } from '../settings/subgraph-settings.host.js';
import { typesLoaders } from '../endpoints/graphql-modules.js';

/** The private method by which @nestjs/graphql reads the files of `typePaths`. */
interface FileReader {
  getTypesFromPaths?(paths: string | string[]): Promise<string[]>;
}

/** Keeps extension files out of the service's own schema, when `typePaths` happens to match them. */
@Injectable()
export class TypePathsFilter implements OnModuleInit {
  private readonly logger = new Logger('SubgraphModule');

  constructor(
    private readonly host: SubgraphSettingsHost,
    private readonly modules: ModulesContainer,
  ) {}

  /** Nest initialises a global module, such as this one, before `GraphQLModule`. */
  onModuleInit(): void {
    for (const loader of typesLoaders(this.modules) as unknown as FileReader[]) {
      const read = loader.getTypesFromPaths?.bind(loader);
      if (read) loader.getTypesFromPaths = async (paths) => this.filter(await read(paths));
    }
  }

  /** By text, so that the copies in a build's output go too. */
  private filter(texts: string[]): string[] {
    const paths = this.host.settings.federations.flatMap((each) => each.schemaExtensionFiles);
    const extensions = new Set(
      readExtensionFiles(paths, [], () => undefined).map(({ text }) => text.trim()),
    );
    const kept = texts.filter((text) => !extensions.has(text.trim()));
    const sdl = kept.join('\n');
    if (/@delegate\b/.test(sdl) && !/directive\s+@delegate\b/.test(sdl)) {
      this.logger.warn(
        '"typePaths" matches a file with @delegate, which belongs in an extension file. Narrow the pattern, or list the file in SchemaExtensionFiles.',
      );
    }
    return kept.length > 0 ? kept : texts;
  }
}
