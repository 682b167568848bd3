import type { HealthCause, SubgraphHealth } from '../../../../console/src/index.js';
import { rounded, sumOf, totalsOf } from '../recording/counters.js';
import type { EpisodeReport, Symptom } from './episode.js';
import type { Probe } from './prober.js';
import type { SubgraphReport } from './subgraph-watch.js';

/** Fewer bad calls than this are a hiccup. A busy subgraph needs more, as it has clusters by chance. */
const BAD_CALLS = { least: 3, most: 10 };
const DEGRADED_SHARE = 0.05;
const DOWN_SHARE = 0.9;
/** Longer than a report can be late. */
const OUTDATED_MS = 5_000;

const MESSAGES: Record<Symptom, (calls: string, reason: string) => string> = {
  unreachable: (calls, reason) => `${calls} could not reach it: ${reason}.`,
  failing: (calls, reason) => `${calls} failed: ${reason}.`,
  errors: (calls, reason) => `${calls} got ${reason}.`,
  slow: (calls, reason) => `${calls} took ${reason}.`,
};

/** A run of calls from this replica, none of which got a response. */
export interface Outage {
  /** When the first of them failed, and what its client was told. */
  readonly since: number;
  readonly message: string;
  /** When the last of them failed, and how. */
  readonly lastAt: number;
  readonly symptom: Symptom;
}

/** All that is known of one subgraph. */
export interface Evidence {
  /** One for each process that has called it of late. */
  readonly reports: readonly SubgraphReport[];
  readonly instances?: number;
  readonly probe?: Probe;
  readonly outage?: Outage;
}

interface Finding extends HealthCause {
  readonly isDown: boolean;
}

export function judgeHealth(subgraph: string, evidence: Evidence, now: number): SubgraphHealth {
  const { reports, instances } = evidence;
  const recent = totalsOf(sumOf(reports.map(({ minute }) => minute)));
  const findings = findingsOf(evidence, now).filter((finding) => finding !== undefined);
  const outage = standingOutage(evidence, now);
  // A subgraph that fails now and then has short outages all the time, and its share says more.
  const isDown =
    findings.some((finding) => finding.isDown) ||
    (outage !== undefined && findings.every(({ kind }) => kind === 'slow'));
  const well = recent.count > 0 ? 'healthy' : 'idle';
  return {
    subgraph,
    status: isDown ? 'down' : findings.length > 0 ? 'degraded' : well,
    causes: findings.map(({ kind, message, code }) => ({ kind, message, code })),
    outage: isDown && outage ? { since: outage.since, message: outage.message } : undefined,
    recent,
    rate: rounded(rateOf(reports)),
    instances,
  };
}

/** Whether calls show that it is there, so that it needs no probe. */
export function isResponding(reports: readonly SubgraphReport[], now: number): boolean {
  return reports.some(({ wellAt }) => now - wellAt < OUTDATED_MS);
}

/** This replica's own, unless another replica or the probe knows better. */
function standingOutage(evidence: Evidence, now: number): Outage | undefined {
  const { outage, reports, probe } = evidence;
  if (!outage || isReachableAgain(outage, probe)) return undefined;
  // Reports come late, so a subgraph that was well just now may have been well since.
  return isResponding(reports, now) || isWellSince(outage.since + 1, reports) ? undefined : outage;
}

function findingsOf(evidence: Evidence, now: number): (Finding | undefined)[] {
  const { reports, instances } = evidence;
  const isDown = !isResponding(reports, now);
  const message = 'No instance of it is left: none holds a lease.';
  const unreachable = findInCalls('unreachable', evidence) ?? findInProbe(evidence);
  const failing = findInCalls('failing', evidence);
  return [
    unreachable,
    instances === 0 ? { kind: 'no-instances', message, isDown } : undefined,
    findOpenCircuit(reports, (unreachable ?? failing) !== undefined),
    failing,
    findInCalls('errors', evidence),
    findInCalls('slow', evidence),
  ];
}

function findInProbe({ probe, reports }: Evidence): Finding | undefined {
  if (!probe?.failure || reports.some(({ wellAt }) => wellAt > probe.at)) return undefined;
  return { kind: 'unreachable', message: `It cannot be reached: ${probe.failure}.`, isDown: true };
}

/** With no calls a circuit stays half open for good, so that counts only while the fault is there. */
function findOpenCircuit(
  reports: readonly SubgraphReport[],
  isFailing: boolean,
): Finding | undefined {
  const open = reports.filter(
    ({ circuit }) => circuit === 'open' || (isFailing && circuit === 'half-open'),
  ).length;
  if (open === 0) return undefined;
  const isDown = reports.every(({ circuit }) => circuit !== 'closed');
  const where = isDown ? '' : ` in ${open} of ${reports.length} gateway processes`;
  const message = `Its circuit is open${where}: it kept failing, so only trial calls are sent.`;
  return { kind: 'circuit-open', message, code: 'SUBGRAPH_CIRCUIT_OPEN', isDown };
}

function findInCalls(symptom: Symptom, evidence: Evidence): Finding | undefined {
  const { reports } = evidence;
  const byReport = reports.map(({ episodes }) =>
    episodes.find((episode) => episode.symptom === symptom && !isOutdated(episode, evidence)),
  );
  const episodes = byReport.filter((episode) => episode !== undefined);
  const bad = episodes.reduce((sum, episode) => sum + episode.bad, 0);
  const needed = Math.max(BAD_CALLS.least, rateOf(reports) * DEGRADED_SHARE);
  if (bad < Math.min(needed, BAD_CALLS.most)) return undefined;

  // Each process counts by its traffic. One with no episode counts if it has called meanwhile.
  const since = Math.min(...episodes.map((episode) => episode.since));
  let [weightedShare, weight] = [0, 0];
  for (const [index, { minute, wellAt }] of reports.entries()) {
    const episode = byReport[index];
    if (episode) weightedShare += ((minute.count || 1) * episode.bad) / episode.calls;
    if (episode ?? wellAt > since) weight += minute.count || 1;
  }
  const share = weightedShare / weight;
  if (share < DEGRADED_SHARE) return undefined;

  const { reason, code } = episodes.reduce((a, b) => (b.lastAt > a.lastAt ? b : a));
  const percent = Math.round(share * 100);
  const message = MESSAGES[symptom](
    `${percent === 100 ? 'All' : `${percent}% of`} recent calls`,
    reason,
  );
  // Calls that succeed on a retry have failed too, but clients do not notice.
  const isServing = symptom === 'slow' || episodes.some((it) => isWellSince(it.lastAt, reports));
  return { kind: symptom, message, code, isDown: share >= DOWN_SHARE && !isServing };
}

/** A process that gets no more calls never sees a recovery, but others and the probe do. */
function isOutdated(episode: EpisodeReport, { reports, probe }: Evidence): boolean {
  const { symptom, lastAt } = episode;
  if (isReachableAgain(episode, probe)) return true;
  return reports.some(({ episodes, recoveredAt, wellAt }) => {
    if ((recoveredAt[symptom] ?? 0) > lastAt) return true;
    return wellAt > lastAt + OUTDATED_MS && episodes.every((other) => other.symptom !== symptom);
  });
}

function isReachableAgain({ symptom, lastAt }: EpisodeReport | Outage, probe?: Probe): boolean {
  return symptom === 'unreachable' && !!probe && !probe.failure && probe.at > lastAt + OUTDATED_MS;
}

function isWellSince(time: number, reports: readonly SubgraphReport[]): boolean {
  return reports.some(({ wellAt }) => wellAt >= time);
}

function rateOf(reports: readonly SubgraphReport[]): number {
  return reports.reduce((sum, { rate }) => sum + rate, 0);
}
