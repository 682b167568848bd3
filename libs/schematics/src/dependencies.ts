import type { SchematicContext } from './devkit.js';
import type { Project } from './project.js';

const MANAGERS_BY_LOCKFILE = {
  'pnpm-lock.yaml': 'pnpm',
  'yarn.lock': 'yarn',
  'bun.lock': 'bun',
};

/** Adds the packages that the project lacks, in the versions that go with its Nest. Gives whether it lacked any. */
export function addDependencies(
  project: Project,
  { withApollo }: { withApollo: boolean },
): boolean {
  const isNest11 = /^\D*11\b/.test(project.rangeOf('@nestjs/core') ?? '');
  const nestGraphql = isNest11 ? '^13.1.0' : '^14.0.0';
  // graphql 17 needs Node 22, and neither Apollo Server nor @nestjs/graphql 13 takes it.
  const wanted: Record<string, string> = { '@nestjs/graphql': nestGraphql, graphql: '^16.11.0' };
  if (withApollo) {
    Object.assign(wanted, { '@nestjs/apollo': nestGraphql, '@apollo/server': '^5.0.0' });
    if (project.rangeOf('@nestjs/platform-fastify')) wanted['@as-integrations/fastify'] = '^3.1.0';
    else wanted['@as-integrations/express5'] = '^1.1.2';
  }
  const missing = Object.entries(wanted).filter(([name]) => !project.rangeOf(name));
  for (const [name, range] of missing) project.packageJson.set(['dependencies', name], range);
  return missing.length > 0;
}

/** Runs once the files are written. */
export function scheduleInstall({ tree }: Project, context: SchematicContext): void {
  const [, packageManager] =
    Object.entries(MANAGERS_BY_LOCKFILE).find(([lockfile]) => tree.exists(lockfile)) ?? [];
  const options = { command: 'install', quiet: true, hideOutput: true, packageManager };
  context.addTask({ toConfiguration: () => ({ name: 'node-package', options }) });
}
