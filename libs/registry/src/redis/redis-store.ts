import { createHash } from 'node:crypto';
import { type BehaviorSubject, Observable } from 'rxjs';
import type { ConnectionState } from '../model/types.js';
import type { Keys } from '../store/keys.js';
import {
  type CacheEntry,
  CHANGELOG_LENGTH,
  type Commit,
  DROPPED_DEFINITION_TTL_MS,
  type TextValue,
  type ServiceRows,
  type Store,
  type UsageBatch,
} from '../store/store.js';
import { RedisLink } from './redis-link.js';
import type { RedisTarget } from './redis-target.js';
import { RedisTrafficStore } from './redis-traffic-store.js';
import * as scripts from './scripts.js';

const CROSS_SLOT = /CROSSSLOT|same (hash )?slot/i;

export class RedisStore implements Store {
  readonly state$: BehaviorSubject<ConnectionState>;
  readonly traffic = new RedisTrafficStore(this.script.bind(this));
  private readonly link: RedisLink;
  /** Whether a script's keys must share a slot: on a cluster, or behind a proxy to one. */
  private hasSlots: boolean;
  /** Lets Redis answer "the same" in place of sending a long text again. */
  private readonly lastRead = new Map<string, { digest: string; text: string }>();

  constructor(private readonly target: RedisTarget) {
    this.link = new RedisLink(target);
    this.state$ = this.link.state$;
    this.hasSlots = target.isCluster;
  }

  hints(keys: Keys): Observable<void> {
    return new Observable((observer) => {
      this.link.probeWrites(keys.probe);
      const subscriber = new RedisLink(this.target, {
        channel: keys.members,
        onMessage: () => observer.next(),
      });
      const onState = ({ status }: ConnectionState): void => {
        if (status === 'connected') observer.next();
        if (status === 'closed') observer.complete();
      };
      observer.add(subscriber.state$.subscribe(onState));
      observer.add(this.state$.subscribe(onState));
      void subscriber.open();
      return () => subscriber.close();
    });
  }

  announce(keys: Keys, isUrgent: boolean): Promise<void> {
    return this.link.run(async (client) => {
      const listed = await client.srandmember(keys.members);
      if (listed !== null || isUrgent) await client.publish(keys.members, listed ?? '');
    });
  }

  close(): Promise<void> {
    this.link.close();
    return Promise.resolve();
  }

  async readServices(keys: Keys, only?: string): Promise<ServiceRows> {
    const asked = only === undefined ? [] : [only];
    const [[seconds, microseconds], members, fields] = await this.script<string[][]>(
      scripts.READ_SERVICES,
      [keys.members, keys.services],
      asked,
    );
    const records = scripts.pairs(fields);
    const listed = new Set(members);
    return {
      now: Number(seconds) * 1000 + Number(microseconds) / 1000,
      rows: [...new Set([...asked, ...members, ...records.keys()])].map((member) => ({
        member,
        listed: listed.has(member),
        record: records.get(member),
      })),
    };
  }

  readPublished(keys: Keys, member: string, maxBytes: number): Promise<TextValue> {
    return this.readText(keys.published(member), maxBytes);
  }

  async readDefinition(keys: Keys, id: string): Promise<string | undefined> {
    return (await this.link.run((client) => client.get(keys.definition(id)))) ?? undefined;
  }

  async writeDefinition(keys: Keys, id: string, text: string): Promise<void> {
    await this.link.run((client) => client.set(keys.definition(id), text));
  }

  async extendChangelog(
    keys: Keys,
    oldest: string | undefined,
    entries: readonly string[],
  ): Promise<void> {
    await this.script(scripts.EXTEND_LIST, [keys.changelog], [oldest ?? '', ...entries]);
  }

  readChangelog(keys: Keys): Promise<string[]> {
    return this.link.run((client) => client.lrange(keys.changelog, 0, -1));
  }

  /** A proxy looks like a single server until it refuses a script, which then has written nothing. */
  async commit(keys: Keys, commit: Commit): Promise<boolean> {
    const { hasSlots } = this;
    try {
      return await this.write(keys, commit, hasSlots);
    } catch (error) {
      if (hasSlots || !CROSS_SLOT.test((error as Error).message)) throw error;
      this.hasSlots = true;
      return this.write(keys, commit, true);
    }
  }

  nextNumber(keys: Keys, floor: number): Promise<number> {
    return this.script(scripts.NEXT_NUMBER, [keys.counter], [floor]);
  }

  beat(key: string, owner: string, ttlMs: number): Promise<string[]> {
    return this.script(scripts.BEAT, [key], [owner, Math.ceil(ttlMs)]);
  }

  readBeating(key: string, now: number): Promise<string[]> {
    return this.link.run((client) => client.zrangebyscore(key, now, '+inf'));
  }

  async readText(key: string, maxBytes = Number.MAX_SAFE_INTEGER): Promise<TextValue> {
    const known = this.lastRead.get(key) ?? { digest: '', text: '' };
    const [kind, digest, text = known.text] = await this.script<
      [TextValue['kind'], string, string?]
    >(scripts.READ_TEXT, [key], [maxBytes, known.digest]);
    if (kind !== 'text') return { kind };
    this.lastRead.set(key, { digest, text });
    return { kind, text };
  }

  async replaceText(key: string, expected: string | undefined, text: string): Promise<boolean> {
    const known = this.lastRead.get(key);
    // A damaged value may not be UTF-8, and then only Redis's own digest of it matches.
    const digest =
      expected === undefined ? '' : known?.text === expected ? known.digest : sha1(expected);
    const isWritten = (await this.script(scripts.REPLACE_TEXT, [key], [digest, text])) === 1;
    if (isWritten) this.lastRead.set(key, { digest: sha1(text), text });
    return isWritten;
  }

  async readField(key: string, field: string): Promise<string | undefined> {
    return (await this.link.run((client) => client.hget(key, field))) ?? undefined;
  }

  countFields(key: string): Promise<number> {
    return this.link.run((client) => client.hlen(key));
  }

  readFieldNames(key: string): Promise<string[]> {
    return this.link.run((client) => client.hkeys(key));
  }

  async readHash(key: string): Promise<Map<string, string>> {
    return new Map(Object.entries(await this.link.run((client) => client.hgetall(key))));
  }

  addFields(key: string, fields: ReadonlyMap<string, string>): Promise<number> {
    return this.script(scripts.ADD_FIELDS, [key], [...fields].flat());
  }

  async deleteFields(key: string, fields: readonly string[]): Promise<number> {
    return fields.length > 0 ? this.link.run((client) => client.hdel(key, ...fields)) : 0;
  }

  async replaceHash(key: string, fields: ReadonlyMap<string, string>): Promise<boolean> {
    return (await this.script(scripts.REPLACE_HASH, [key], [...fields].flat())) === 1;
  }

  async cacheField(key: string, { field, value, maxBytes, ttlMs }: CacheEntry): Promise<void> {
    const keys = [key, `${key}:order`, `${key}:bytes`];
    await this.script(scripts.CACHE_FIELD, keys, [field, value, maxBytes, ttlMs]);
  }

  addUsage(keys: Keys, { day, rows, maxRows, ttlMs }: UsageBatch): Promise<number[]> {
    const values = rows.flatMap((row) => [row.field, row.count, row.operationId, row.operation]);
    return this.script(
      scripts.ADD_USAGE,
      [keys.usageCounts(day), keys.usageOperations(day)],
      [maxRows, ttlMs, ...values],
    );
  }

  /**
   * One script, except where HotChocolate's key is in another slot. There it is set after the
   * record and deleted before it, so a writer that dies halfway leaves a usable state.
   */
  private async write(keys: Keys, commit: Commit, hasSlots: boolean): Promise<boolean> {
    const { member, published } = commit;
    const key = keys.published(member);
    if (published === null) this.lastRead.delete(key);
    if (hasSlots && published === null) {
      await this.link.run((client) =>
        client.srem(keys.members, member).then(() => client.del(key)),
      );
    }
    const isWritten = await this.writeRecord(
      keys,
      hasSlots ? { ...commit, published: undefined } : commit,
    );
    if (!isWritten) return false;
    await this.link.run(async (client) => {
      if (hasSlots && published) {
        await client.call(setterOf(commit), key, published);
        await client.sadd(keys.members, member);
      }
      await client.publish(keys.members, member);
    });
    return true;
  }

  private async writeRecord(keys: Keys, commit: Commit): Promise<boolean> {
    const { member, published, added } = commit;
    const unused = keys.services;
    const action = published === null ? 'delete' : published && setterOf(commit);
    const reply = await this.script(
      scripts.COMMIT,
      [
        keys.services,
        keys.changelog,
        keys.members,
        action ? keys.published(member) : unused,
        added ? keys.definition(added.id) : unused,
        ...commit.droppedIds.map((id) => keys.definition(id)),
      ],
      [
        member,
        commit.expected ?? '',
        commit.record,
        action ?? '',
        published ?? '',
        added?.text ?? '',
        commit.changelogEntry ?? '',
        CHANGELOG_LENGTH,
        DROPPED_DEFINITION_TTL_MS,
      ],
    );
    return reply === 1;
  }

  private script<Reply>(lua: string, keys: string[], values: (string | number)[]): Promise<Reply> {
    const parameters = [...keys, ...values.map(String)];
    return this.link.run((client) => client.eval(lua, keys.length, parameters) as Promise<Reply>);
  }
}

const setterOf = ({ yieldsToOthers }: Commit): 'set' | 'setnx' =>
  yieldsToOthers ? 'setnx' : 'set';

const sha1 = (text: string): string => createHash('sha1').update(text).digest('hex');
