import { Logger } from '@nestjs/common';
import { merge } from 'rxjs';
import { escapeForLog, type GatewaySettingsHost } from '../core/index.js';
import type { LiveGraph } from './live-graph.js';

/** Logs what `find` has against the settings and the graph. Each is said once, until it is mended. */
export function keepWarning(
  context: string,
  settings: GatewaySettingsHost,
  graph: LiveGraph,
  find: () => readonly string[],
): void {
  const logger = new Logger(context);
  let said: readonly string[] = [];
  merge(graph.events$, settings.changes$).subscribe(() => {
    const warnings = find();
    for (const warning of warnings) if (!said.includes(warning)) logger.warn(escapeForLog(warning));
    said = warnings;
  });
}
