import type { Command } from 'commander';
import { maskUrl } from '../../../config/src/index.js';
import { releaseKey, releaseOf } from '../../../registry/src/index.js';
import type { Federation } from '../registry/federation.js';
import { actOnFederation, type Report } from '../registry/federation-command.js';
import { formatDiagnostics, table } from '../registry/format.js';

export function register(program: Command): void {
  const command = program
    .command('subgraphs')
    .description('list the services, with their state, versions and address');
  actOnFederation(command, listSubgraphs);
}

async function listSubgraphs(federation: Federation): Promise<Report> {
  const checker = await federation.checker();
  const subgraphs = checker.status.services.map(({ name, state, url, diagnostics }) => {
    const published = checker.state.services.find((service) => service.name === name);
    const versions = (published?.versions ?? []).map(releaseOf).map((release) => ({
      ...release,
      url: release.url && maskUrl(release.url),
      instances: published?.instances[releaseKey(release)] ?? 0,
    }));
    const address = url ?? published?.versions[0].url;
    return { name, state, url: address && maskUrl(address), versions, diagnostics };
  });
  const rows = subgraphs.map(({ name, state, url, versions }) => [
    name,
    state,
    versions.map(({ id, label }) => label ?? id).join(', '),
    versions.map(({ instances }) => instances).join(', '),
    url,
  ]);
  return {
    json: { subgraphs },
    text:
      rows.length > 0
        ? table(['NAME', 'STATE', 'VERSIONS', 'INSTANCES', 'URL'], rows)
        : `Federation "${federation.name}" has no services.`,
    warning: formatDiagnostics(subgraphs.flatMap(({ diagnostics }) => diagnostics)).join('\n'),
  };
}
