// Every route under `/console/api/`. The server's handlers and the page's calls are both typed by
// these tables, so neither compiles unless it agrees with the other.
import type { FileDiff, Overview, ServiceDocuments, TypeView } from './graph.js';
import type { CheckReport, CheckRequest, PlanPreview, PlanRequest } from './preview.js';
import type {
  HistoryEffect,
  HistoryItem,
  HistoryMark,
  TypeUsage,
  VersionView,
} from './registry.js';
import type { HealthReport, ReplicaList, TrafficSeries, TrafficTop } from './traffic.js';

/** `params` names what the query string may hold. */
export interface GetRoutes {
  overview: { params: never; response: Overview };
  documents: { params: 'service'; response: ServiceDocuments };
  types: { params: 'profile'; response: readonly TypeView[] };
  sdl: { params: 'profile'; response: string };
  versions: { params: 'service'; response: readonly VersionView[] };
  history: { params: never; response: readonly HistoryItem[] };
  'history/diff': { params: 'service' | 'at'; response: readonly FileDiff[] };
  'history/effect': { params: 'service' | 'at'; response: HistoryEffect };
  /** Of the newest `limit` entries. */
  'history/marks': { params: 'limit'; response: readonly HistoryMark[] };
  usage: { params: 'type'; response: TypeUsage };
  'traffic/health': { params: never; response: HealthReport };
  'traffic/series': { params: 'range' | 'subgraph'; response: TrafficSeries };
  'traffic/top': { params: 'range'; response: TrafficTop };
  'traffic/replicas': { params: never; response: ReplicaList };
}

export interface PostRoutes {
  check: { body: CheckRequest; response: CheckReport };
  plan: { body: PlanRequest; response: PlanPreview };
}
