import { existsSync } from 'node:fs';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { randomUUID } from 'node:crypto';
import { dirname } from 'node:path';
import { CoalescedTask, hashOf, messageOf } from '../../../common/src/index.js';
import { readTextFile } from '../../../config/src/index.js';
import type { SubgraphState } from '../model/subgraph-state.js';
import { isNames, type Names } from '../names/stored-names.js';
import { fromStored, isKept, isStoredSubgraph, toStored } from './stored-subgraph.js';

const FORMAT = 1;

export interface Snapshot {
  readonly subgraphs: readonly SubgraphState[];
  /** Absent from a file of the first release. */
  readonly names?: Names;
}

/** The published and polled definitions last served, for a start when their sources are down. */
export class SnapshotFile {
  private snapshot: Snapshot = { subgraphs: [] };
  private savedHash: string | undefined;
  private readonly saving = new CoalescedTask(
    () => this.write(),
    (error) => this.warn(`${this.path} cannot be written: ${messageOf(error)}`),
  );

  constructor(
    private readonly path: string,
    private readonly federation: string,
    private readonly warn: (message: string) => void,
  ) {}

  /** Undefined if there is no file, or none that can be used. */
  read(): Snapshot | undefined {
    if (!existsSync(this.path)) return undefined;
    try {
      return this.parse(readTextFile(this.path));
    } catch (error) {
      this.warn(`${this.path} is ignored, and will be replaced: ${messageOf(error)}`);
      return undefined;
    }
  }

  save(subgraphs: Iterable<SubgraphState>, names: Names | undefined): void {
    this.snapshot = { subgraphs: [...subgraphs].filter(({ source }) => isKept(source)), names };
    void this.saving.request();
  }

  flush(): Promise<void> {
    return this.saving.idle();
  }

  private parse(text: string): Snapshot {
    const { format, federation, services, names } = (JSON.parse(text) ?? {}) as Record<
      string,
      unknown
    >;
    if (format !== FORMAT) throw new Error(`it is not a snapshot of format ${FORMAT}.`);
    if (federation !== this.federation) throw new Error('it is of another federation.');
    if (!Array.isArray(services) || !services.every(isStoredSubgraph)) {
      throw new Error('its list of services is damaged.');
    }
    const subgraphs = services.map(fromStored);
    if (names === undefined || isNames(names)) return { subgraphs, names };
    this.warn(`The record of names in ${this.path} is damaged, and is replaced.`);
    return { subgraphs };
  }

  /** By renaming, so that neither a crash nor another worker leaves half a file. */
  private async write(): Promise<void> {
    const { federation, path } = this;
    const { subgraphs, names } = this.snapshot;
    const hash = hashOf([subgraphs.map((subgraph) => [subgraph.hash, subgraph.since]), names]);
    if (hash === this.savedHash) return;
    const services = subgraphs.map(toStored);
    const temporary = `${path}.${randomUUID()}.tmp`;
    await mkdir(dirname(path), { recursive: true });
    try {
      await writeFile(temporary, JSON.stringify({ format: FORMAT, federation, services, names }));
      await rename(temporary, path);
    } finally {
      await rm(temporary, { force: true });
    }
    this.savedHash = hash;
  }
}
