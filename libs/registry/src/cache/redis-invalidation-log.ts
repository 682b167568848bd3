import { randomBytes } from 'node:crypto';
import { RedisLink } from '../redis/redis-link.js';
import { RedisTarget, type RedisClient, type RedisSetting } from '../redis/redis-target.js';
import { Keys } from '../store/keys.js';
import { APPEND, READ } from './cache-scripts.js';
import { LOG_LENGTH, type InvalidationLog } from './invalidation-log.js';
import type { LogPosition, LogReading } from './invalidation-log.js';
import { decodeInvalidation, encodeInvalidation, type Invalidation } from './invalidation.js';

/** How long an unchanged head is believed, before the script checks which server holds it. */
const FULL_READ_INTERVAL_MS = 1_000;

/** It has a connection of its own, so that no large definition is ever in a request's way. */
export class RedisInvalidationLog implements InvalidationLog {
  private readonly link: RedisLink;
  private readonly keys: [head: string, log: string];
  private lastRead: { head: string; position: LogPosition; at: number } | undefined;
  /** Services may have lost Redis too, and with it an invalidation. */
  private wasDisconnected = false;

  constructor(redis: RedisSetting, federation: string) {
    const { invalidationsHead, invalidations } = new Keys(federation);
    this.keys = [invalidationsHead, invalidations];
    this.link = new RedisLink(new RedisTarget(redis));
    this.link.state$.subscribe(({ status }) => {
      if (status === 'disconnected') this.wasDisconnected = true;
    });
  }

  async append(invalidations: readonly Invalidation[]): Promise<void> {
    const values = [...this.keys, `${LOG_LENGTH}`, ...invalidations.map(encodeInvalidation)];
    await this.link.run((client) => client.eval(APPEND, this.keys.length, values));
  }

  read(after: LogPosition | undefined): Promise<LogReading | undefined> {
    return this.link.run(async (client) => {
      const head = this.trustedHead(after);
      if (head !== undefined && head === (await client.get(this.keys[0]))) return undefined;
      return this.readFully(client, after);
    });
  }

  close(): void {
    this.link.close();
  }

  private trustedHead(after: LogPosition | undefined): string | undefined {
    if (!this.lastRead || this.wasDisconnected) return undefined;
    const { head, position, at } = this.lastRead;
    const isSame = position.epoch === after?.epoch && position.sequence === after.sequence;
    return isSame && performance.now() - at < FULL_READ_INTERVAL_MS ? head : undefined;
  }

  private async readFully(client: RedisClient, after?: LogPosition): Promise<LogReading> {
    const newEpoch = randomBytes(9).toString('base64url');
    const values = [after?.epoch ?? '', after?.sequence ?? 0, newEpoch, +this.wasDisconnected];
    const reply = await client.eval(READ, this.keys.length, ...this.keys, ...values);
    const [head, floor, members] = reply as [string, string, string[]];
    const [, epoch, sequence] = head.split(' ');
    const position = { epoch, sequence: Number(sequence) };
    this.wasDisconnected = false;
    this.lastRead = { head, position, at: performance.now() };
    const invalidations = members.flatMap((text, at) =>
      at % 2 === 0 && text ? [[Number(members[at + 1]), decodeInvalidation(text)] as const] : [],
    );
    return { ...position, floor: Number(floor), invalidations };
  }
}
