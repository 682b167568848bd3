import { InvalidArgumentError, type Command } from 'commander';
import { openInvalidationLog } from '../../../graph/src/index.js';
import { invalidationOf, type CacheTarget } from '../../../registry/src/index.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';

interface InvalidateOptions {
  readonly name: string;
  readonly type?: string;
  readonly key?: object;
  readonly tag?: string[];
}

export function register(program: Command): void {
  const command = program
    .command('invalidate')
    .description("drop a service's data from the gateways' cache: all of it, or what is named")
    .requiredOption('--name <name>', 'the name of the service')
    .option('--type <type>', "whatever holds this type, by the service's own name for it")
    .option('--key <json>', 'with --type, one entity, such as {"id":7}', parseKey)
    .option('--tag <tags...>', 'whatever has one of these tags');
  actOnFederation(command, invalidate);
}

async function invalidate(federation: Federation, options: InvalidateOptions): Promise<Report> {
  const { name: service, type, key, tag: tags = [] } = options;
  if (key && type === undefined)
    throw new Error('--key needs the type of the entity. Give --type.');
  const targets: CacheTarget[] = tags.map((tag) => ({ tag }));
  if (type !== undefined) targets.unshift({ type, key });
  const invalidations = targets.map((target) => invalidationOf(service, target));

  const { settings } = federation;
  const registry = settings.cache.redis ? federation.registry : federation.redis;
  const log = openInvalidationLog({ current: settings, options: {} }, registry);
  try {
    await log.append(targets.length > 0 ? invalidations : [{ subgraph: service }]);
  } finally {
    log.close();
  }
  const what = targets.map(describe).join(', ') || 'everything';
  return {
    json: { service, targets },
    text: `Invalidated ${what} of "${service}" in ${federation.name}.`,
    warning: await warningAbout(federation, service),
  };
}

/** Only a warning: a gateway may poll a service that is not in Redis. */
async function warningAbout(federation: Federation, service: string): Promise<string | undefined> {
  const { remoteSchemas, supergraphFile } = federation.settings;
  if (supergraphFile || Object.hasOwn(remoteSchemas, service)) return undefined;
  const { services } = await federation.registry.read(federation.name);
  if (services.some(({ name }) => name === service)) return undefined;
  return (await federation.unknownService(service)).message;
}

function describe(target: CacheTarget): string {
  if ('tag' in target) return `the tag ${JSON.stringify(target.tag)}`;
  return target.key ? `${target.type} ${JSON.stringify(target.key)}` : target.type;
}

function parseKey(text: string): object {
  try {
    const key = JSON.parse(text) as unknown;
    if (typeof key === 'object' && key !== null && !Array.isArray(key)) return key;
  } catch {
    // The message below says more than the parser's.
  }
  throw new InvalidArgumentError('Give a JSON object, such as {"id":7}.');
}
