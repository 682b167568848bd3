import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { run } from '../support/child.js';

export const NPM_FLAGS = ['--no-audit', '--no-fund', '--prefer-offline'];

/** What `nest new` gives, as far as the examples need it. */
export const PROJECTS = {
  'Nest 12, ES modules': { nest: 12, typescript: 6, type: 'module' },
  'Nest 11, CommonJS': { nest: 11, typescript: 5, type: 'commonjs' },
};

export type Project = (typeof PROJECTS)[keyof typeof PROJECTS];

export function projectFiles({ nest, typescript, type }: Project) {
  const nestPackages = ['common', 'core', 'platform-express', 'testing'];
  const dependencies = {
    ...Object.fromEntries(nestPackages.map((name) => [`@nestjs/${name}`, `^${nest}`])),
    ...{ 'reflect-metadata': '^0.2', rxjs: '^7', typescript: `^${typescript}` },
    ...{ '@types/node': '^20', '@jest/globals': '^30', jest: '^30', 'ts-jest': '^29' },
  };
  const compilerOptions = {
    ...{ module: 'nodenext', target: 'es2023', rootDir: 'src', outDir: 'dist', types: ['node'] },
    ...{ strict: true, skipLibCheck: true, isolatedModules: true, esModuleInterop: true },
    ...{ experimentalDecorators: true, emitDecoratorMetadata: true },
  };
  return {
    'package.json': JSON.stringify({
      private: true,
      type,
      scripts: { build: 'tsc' },
      dependencies,
    }),
    'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }),
  };
}

/** Commits the working tree to a repository in `folder`, and packs it there from a clean build. */
export async function packWorkingTree(folder: string) {
  const listed = await run('git', ['ls-files', '--cached', '--others', '--exclude-standard', '-z']);
  for (const file of listed.split('\0').filter(existsSync)) cpSync(file, join(folder, file));
  const git = (...args: string[]) => run('git', args, { cwd: folder });
  await git('init');
  await git('add', '.');
  await git(
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '-m',
    'Snapshot',
  );
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  await run('npm', ['pack'], { cwd: folder });
  const tarball = readdirSync(folder).find((name) => name.endsWith('.tgz'))!;
  return { tarball: join(folder, tarball), gitUrl: `git+file://${folder}` };
}

/** An environment whose `node` has this major version, fetched from npm if it is not this one. */
export async function withNode(major: number): Promise<NodeJS.ProcessEnv> {
  let folder = dirname(process.execPath);
  if (parseInt(process.versions.node) !== major) {
    const platform = `${process.platform}-${process.arch}`;
    const name = platform === 'darwin-arm64' ? `node-bin-${platform}` : `node-${platform}`;
    const prefix = resolve(`.cache/node-${major}`);
    folder = join(prefix, 'node_modules', name, 'bin');
    if (!existsSync(folder))
      await run('npm', ['install', '--prefix', prefix, `${name}@${major}`, ...NPM_FLAGS]);
  }
  return { PATH: folder + delimiter + process.env.PATH };
}

/** The files of the installed package, by path. */
export function installedFiles(project: string): Map<string, string> {
  const root = join(project, 'node_modules/nest-federation');
  const files = readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(root.length + 1))
    .filter((path) => !path.startsWith('node_modules'));
  return new Map(files.sort().map((path) => [path, readFileSync(join(root, path), 'utf8')]));
}
