import type { Counters } from '../../../../registry/src/index.js';
import type { ObservedCall } from '../../core/index.js';
import type { CircuitState } from '../../subgraphs/index.js';
import { LastMinute, RECENT_MS, type RecentTraffic } from '../recording/last-minute.js';
import { diagnose, type CallFault } from './diagnose-call.js';
import { Episode, type EpisodeReport, type Symptom } from './episode.js';

const RETRIED: CallFault = { symptom: 'failing', reason: 'they had to be sent again' };

/** What one process has seen of one subgraph. Times are in milliseconds since 1970, or 0. */
export interface SubgraphReport extends RecentTraffic {
  readonly name: string;
  readonly circuit: CircuitState;
  readonly episodes: readonly EpisodeReport[];
  /** When good calls last ended an episode of each kind. */
  readonly recoveredAt: Partial<Record<Symptom, number>>;
  /** About when it last did its part. */
  readonly wellAt: number;
}

/** Follows this process's calls to one subgraph at one address. */
export class SubgraphWatch {
  private readonly episodes = new Map<Symptom, Episode>();
  private readonly recoveredAt: SubgraphReport['recoveredAt'] = {};
  private readonly lastMinute = new LastMinute();
  private wellAt = 0;

  constructor(private readonly name: string) {}

  note(call: ObservedCall, slowMs: number): void {
    const diagnosis = diagnose(call);
    const hasResponse = call.outcome === 'success' || call.outcome === 'error';
    // A client that gives up on a subgraph which hangs has still waited that long.
    if (call.ms >= slowMs && (hasResponse || call.outcome === 'cancelled')) {
      this.addBad('slow', { reason: `${slowMs} ms or more` });
    } else if (hasResponse) {
      this.addGood('slow');
    }
    if (diagnosis === undefined) return;
    if (diagnosis === 'well') this.wellAt = Date.now();
    const fault = diagnosis !== 'well' ? diagnosis : call.attempts > 1 ? RETRIED : undefined;
    if (fault) this.addBad(fault.symptom, fault);
    // A call speaks for the stages that it got through, and not for those that it never reached.
    if (fault?.symptom === 'unreachable') return;
    this.addGood('unreachable');
    if (fault?.symptom !== 'failing') this.addGood('failing');
    if (diagnosis === 'well') this.addGood('errors');
  }

  addCounted(counters: Counters, now: number): void {
    this.lastMinute.add(counters, now);
  }

  forgetEpisodes(): void {
    this.episodes.clear();
  }

  report(circuit: CircuitState, now: number): SubgraphReport {
    for (const [symptom, episode] of this.episodes) {
      if (now - episode.report().lastAt >= RECENT_MS) this.episodes.delete(symptom);
    }
    const { name, wellAt } = this;
    const episodes = Array.from(this.episodes.values(), (episode) => episode.report());
    const recoveredAt = { ...this.recoveredAt };
    return { name, circuit, episodes, recoveredAt, wellAt, ...this.lastMinute.read(now) };
  }

  private addBad(symptom: Symptom, fault: Omit<CallFault, 'symptom'>): void {
    const episode = this.episodes.get(symptom) ?? new Episode(symptom);
    this.episodes.set(symptom, episode);
    episode.addBad(fault);
  }

  private addGood(symptom: Symptom): void {
    if (this.episodes.size === 0 || !this.episodes.get(symptom)?.addGood()) return;
    this.episodes.delete(symptom);
    this.recoveredAt[symptom] = Date.now();
  }
}
