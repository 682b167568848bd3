import { RegistryError } from '../model/registry.error.js';

/** Stamped on everything stored. Raise it only for a change that older releases would misread. */
export const FORMAT = 1;

/** The keys of one federation, as docs/redis.md lists them. */
export class Keys {
  /** HotChocolate's set of member names, which is also the name of its channel. */
  readonly members: string;
  readonly services: string;
  readonly counter: string;
  readonly changelog: string;
  readonly lastGood: string;
  readonly polled: string;
  readonly names: string;
  /** Never set: a write to it that changes nothing shows whether Redis takes writes. */
  readonly probe: string;
  readonly lock: string;
  readonly operations: string;
  readonly operationsState: string;
  readonly queries: string;
  readonly invalidations: string;
  readonly invalidationsHead: string;
  readonly cache: string;
  readonly trafficReports: string;
  private readonly tag: string;

  constructor(readonly federation: string) {
    if (!/^[^{}]+$/.test(federation)) {
      throw new RegistryError(
        'INVALID_INPUT',
        `${JSON.stringify(federation)} cannot name a federation. Use a name such as "Shop", without braces.`,
      );
    }
    this.tag = `{${federation}}`;
    this.members = federation;
    this.services = `${this.tag}:services`;
    this.counter = `${this.tag}:counter`;
    this.changelog = `${this.tag}:changelog`;
    this.lastGood = `${this.tag}:last-good`;
    this.polled = `${this.tag}:polled`;
    this.probe = `${this.tag}:probe`;
    this.names = `${this.tag}:names`;
    // Older releases lock the same key, so it keeps its name.
    this.lock = `${this.tag}:turn`;
    this.operations = `${this.tag}:operations`;
    this.operationsState = `${this.operations}:state`;
    this.queries = `${this.tag}:queries`;
    this.invalidations = `${this.tag}:invalidations`;
    this.invalidationsHead = `${this.tag}:invalidations:head`;
    this.cache = `${this.tag}:cache`;
    this.trafficReports = this.traffic('reports');
  }

  /** HotChocolate's key: the only one that a cluster puts in another slot. */
  published(member: string): string {
    return `${this.federation}.${member}`;
  }

  definition(id: string): string {
    return `${this.tag}:definition:${id}`;
  }

  heartbeats(member: string): string {
    return `${this.tag}:heartbeats:${member}`;
  }

  budget(client: string): string {
    return `${this.tag}:budget:${client}`;
  }

  traffic(table: string): string {
    return `${this.tag}:traffic:${table}`;
  }

  trafficSequence(process: string): string {
    return this.traffic(`sequence:${process}`);
  }

  usageCounts(day: string): string {
    return `${this.tag}:usage:${day}:counts`;
  }

  usageOperations(day: string): string {
    return `${this.tag}:usage:${day}:operations`;
  }
}
