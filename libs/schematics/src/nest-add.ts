import { posix } from 'node:path';
import { addDependencies, scheduleInstall } from './dependencies.js';
import type { Rule } from './devkit.js';
import { ModuleFile } from './module-file.js';
import { Project } from './project.js';
import { addGatewaySettings, addServiceSettings, knownFederation } from './settings-file.js';
import { quote, serviceTest, statusResolver } from './templates.js';

/** As `nest-add.schema.json` describes them, with its defaults filled in. */
export interface NestAddOptions {
  readonly type: 'service' | 'gateway';
  readonly federation?: string;
  readonly schemaName?: string;
  readonly install: boolean;
  readonly sourceRoot: string;
}

/** What `nest add nest-federation` runs. A second run changes nothing. */
export function nestAdd(options: NestAddOptions): Rule {
  return (tree, context) => {
    const project = new Project(tree, options.sourceRoot);
    const isService = options.type === 'service';
    const moduleName = isService ? 'SubgraphModule' : 'GatewayModule';
    if (project.mentions(`${moduleName}.forRoot`)) {
      return context.logger.info(`${project.name} imports ${moduleName} already.`);
    }

    const module = new ModuleFile(tree, project.rootModule);
    const federation = options.federation ?? knownFederation(project) ?? 'Main';
    const hasGraphql = project.mentions('GraphQLModule.forRoot');
    if (isService) {
      const schemaName = options.schemaName ?? project.name;
      if (!hasGraphql) addGraphql(project, module, schemaName);
      addService(project, module, federation, schemaName);
    } else {
      addGateway(project, module, federation);
      if (hasGraphql) {
        context.logger.warn(
          'The app has a GraphQLModule. Remove it, or give the gateway another Http.Path.',
        );
      }
    }
    project.addAssets();
    const lacked = addDependencies(project, { withApollo: isService && !hasGraphql });
    if (lacked && options.install) scheduleInstall(project, context);
  };
}

function addGraphql(project: Project, module: ModuleFile, schemaName: string): void {
  module.addImport('ApolloDriver', '@nestjs/apollo');
  module.addImport('GraphQLModule', '@nestjs/graphql');
  module.addTo('imports', 'GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true })');
  const path = `${project.sourceRoot}/status.resolver.ts`;
  if (project.tree.exists(path)) return;
  project.tree.create(path, statusResolver(schemaName));
  module.addImport('StatusResolver', project.specifier(project.sourceRoot, path));
  module.addTo('providers', 'StatusResolver');
}

function addService(
  project: Project,
  module: ModuleFile,
  federation: string,
  schemaName: string,
): void {
  addServiceSettings(project, federation, schemaName);
  module.addImport('SubgraphModule', 'nest-federation/subgraph');
  module.addTo('imports', `SubgraphModule.forRoot({ schemaName: ${quote(schemaName)} })`);

  const folder = posix.join(project.sourceRoot, '../test');
  const path = `${folder}/federation.e2e-spec.ts`;
  const root = { className: module.className, specifier: project.specifier(folder, module.path) };
  const hasTests = project.rangeOf('@nestjs/testing') !== undefined;
  if (hasTests && !project.tree.exists(path))
    project.tree.create(path, serviceTest(root, federation));
}

function addGateway(project: Project, module: ModuleFile, federation: string): void {
  const file = addGatewaySettings(project, federation);
  module.addImport('GatewayModule', 'nest-federation/gateway');
  module.addTo('imports', `GatewayModule.forRoot(${file ? `{ configFile: ${quote(file)} }` : ''})`);
}
