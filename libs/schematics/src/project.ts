import { posix } from 'node:path';
import type { Tree } from './devkit.js';
import { JsonFile } from './json-file.js';

interface PackageJson {
  name: string;
  type: string;
  dependencies: Record<string, string>;
  devDependencies: Record<string, string>;
}

interface NestConfig {
  sourceRoot: string;
  compilerOptions?: { assets?: unknown[] };
  projects: Record<string, Omit<NestConfig, 'projects'>>;
}

const ASSETS = '**/*.graphql';

/** The Nest app that is being set up: the whole repository, or one project of a monorepo. */
export class Project {
  readonly packageJson: JsonFile<PackageJson>;
  private readonly config: JsonFile<NestConfig>;
  /** Its key in `projects`, in a monorepo. */
  private readonly key: string | undefined;

  constructor(
    readonly tree: Tree,
    readonly sourceRoot: string,
  ) {
    this.packageJson = new JsonFile(tree, 'package.json');
    this.config = new JsonFile(tree, 'nest-cli.json');
    const { projects = {} } = this.config.content;
    this.key = Object.keys(projects).find((key) => projects[key].sourceRoot === sourceRoot);
  }

  get name(): string {
    return posix.basename(this.key ?? this.packageJson.content.name ?? 'app');
  }

  /** The path of the root module, which the Nest CLI names after the project in a monorepo. */
  get rootModule(): string {
    const paths = ['app', this.name].map((name) => `${this.sourceRoot}/${name}.module.ts`);
    const found = paths.find((path) => this.tree.exists(path));
    if (found) return found;
    throw new Error(
      `There is no ${paths[0]}. Import SubgraphModule or GatewayModule in the root module yourself.`,
    );
  }

  /** How a file in `folder` imports the TypeScript file at `path`. */
  specifier(folder: string, path: string): string {
    const extension = this.packageJson.content.type === 'module' ? '.js' : '';
    const relative = posix.relative(folder, path).replace(/\.ts$/, extension);
    return relative.startsWith('.') ? relative : `./${relative}`;
  }

  /** Whether any source file, tests aside, has this text. */
  mentions(text: string): boolean {
    let found = false;
    this.tree.getDir(this.sourceRoot).visit((path) => {
      found ||= /(?<!spec)\.ts$/.test(path) && this.tree.readText(path).includes(text);
    });
    return found;
  }

  rangeOf(name: string): string | undefined {
    const { dependencies, devDependencies } = this.packageJson.content;
    return dependencies?.[name] ?? devDependencies?.[name];
  }

  /** Has the build copy schema and extension files. */
  addAssets(): void {
    const { key, config } = this;
    const { compilerOptions, projects } = config.content;
    const own = key === undefined ? undefined : projects?.[key].compilerOptions;
    const assets = own?.assets ?? compilerOptions?.assets ?? [];
    if (JSON.stringify(assets).includes('.graphql')) return;
    const owner = key === undefined ? [] : ['projects', key];
    config.set([...owner, 'compilerOptions', 'assets'], [...assets, ASSETS]);
  }
}
