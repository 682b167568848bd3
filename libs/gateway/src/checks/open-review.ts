import type { Registry } from '../../../registry/src/index.js';
import { publishedMember } from '../graph/member.js';
import { CompositionRules } from '../graph/selection/composition-rules.js';
import { Lineup } from '../graph/selection/lineup.js';
import type { GatewaySettingsHost } from '../settings/index.js';
import { GraphReview } from './graph-review.js';

/** Reviews what is published now, on top of a gateway's lineup or else the stored last good set. */
export async function openReview(
  registry: Registry,
  { current: settings, options }: Pick<GatewaySettingsHost, 'current' | 'options'>,
  served?: Lineup,
): Promise<GraphReview> {
  const state = await registry.read(settings.federationName);
  if (served) return GraphReview.of(state, served);
  const lastGood = (await registry.lastGood(settings.federationName)).map(publishedMember);
  return GraphReview.of(state, new Lineup(lastGood, new CompositionRules(settings, options.merge)));
}
