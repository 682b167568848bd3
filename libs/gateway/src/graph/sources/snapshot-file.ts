import { existsSync } from 'node:fs';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { randomUUID } from 'node:crypto';
import { dirname } from 'node:path';
import { readTextFile } from '../../../../config/src/index.js';
import { CoalescedTask } from '../coalesced-task.js';
import { hashOf } from '../hash.js';
import { createMember, type Member, type SchemaVersion } from '../member.js';
import { messageOf } from '../problems.js';

const FORMAT = 1;

/** The published and polled definitions last served, for a start when their sources are down. */
export class SnapshotFile {
  private members: readonly Member[] = [];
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

  /** Empty if there is no file, or none that can be used. */
  read(): Member[] {
    if (!existsSync(this.path)) return [];
    try {
      return this.parse(readTextFile(this.path));
    } catch (error) {
      this.warn(`${this.path} is ignored, and will be replaced: ${messageOf(error)}`);
      return [];
    }
  }

  save(members: Iterable<Member>): void {
    this.members = [...members].filter(({ source }) => isKept(source));
    void this.saving.request();
  }

  flush(): Promise<void> {
    return this.saving.idle();
  }

  private parse(text: string): Member[] {
    const { format, federation, services } = (JSON.parse(text) ?? {}) as Record<string, unknown>;
    if (format !== FORMAT) throw new Error(`it is not a snapshot of format ${FORMAT}.`);
    if (federation !== this.federation) throw new Error('it is of another federation.');
    if (!Array.isArray(services) || !services.every(isStoredMember)) {
      throw new Error('its list of services is damaged.');
    }
    return services.map(({ name, source, versions, since }) =>
      createMember(name, source, versions, since),
    );
  }

  /** By renaming, so that neither a crash nor another worker leaves half a file. */
  private async write(): Promise<void> {
    const { members, federation, path } = this;
    const hash = hashOf(members.map((member) => [member.hash, member.since]));
    if (hash === this.savedHash) return;
    const services = members.map(({ name, source, since, versions }) => ({
      name,
      source,
      since,
      versions,
    }));
    const temporary = `${path}.${randomUUID()}.tmp`;
    await mkdir(dirname(path), { recursive: true });
    try {
      await writeFile(temporary, JSON.stringify({ format: FORMAT, federation, services }));
      await rename(temporary, path);
    } finally {
      await rm(temporary, { force: true });
    }
    this.savedHash = hash;
  }
}

const isKept = (source: unknown): boolean => source === 'registry' || source === 'poll';

const isText = (value: unknown): value is string => typeof value === 'string';

function isStoredMember(value: unknown): value is Omit<Member, 'hash'> {
  const { name, source, since, versions } = (value ?? {}) as Record<string, unknown>;
  const hasVersions = Array.isArray(versions) && versions.length > 0 && versions.every(isVersion);
  return isText(name) && isKept(source) && typeof since === 'number' && hasVersions;
}

function isVersion(value: unknown): value is SchemaVersion {
  const { document, extensionDocuments = [], url = '' } = (value ?? {}) as Record<string, unknown>;
  return (
    Array.isArray(extensionDocuments) &&
    [document, url, ...(extensionDocuments as unknown[])].every(isText)
  );
}
