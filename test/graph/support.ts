import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { afterEach, expect } from '@jest/globals';
import { GatewaySchema } from '../../libs/gateway/src/public.js';
import { eventually } from '../support/eventually.js';
import type { AppGateway, TestGateway } from '../support/gateway.js';

interface Closable {
  close(): unknown;
}

/** Gives a function that starts things for one test; they are closed after it, the last first. */
export function closeAfterEach() {
  const open: Closable[] = [];
  afterEach(async () => {
    for (const item of open.splice(0).reverse()) await item.close();
  });
  return async <Item extends Closable>(starting: Item | Promise<Item>): Promise<Item> => {
    const item = await starting;
    open.push(item);
    return item;
  };
}

/** The sorted field names of a type, as a client sees them. */
export async function fieldsOf(gateway: TestGateway, type = 'Query'): Promise<string[]> {
  const { data } = await gateway.query(`{ __type(name: "${type}") { fields { name } } }`);
  return (data?.__type?.fields ?? []).map(({ name }: any) => name).sort();
}

export function untilFields(gateway: TestGateway, fields: string[], type = 'Query') {
  return eventually(async () => expect(await fieldsOf(gateway, type)).toEqual(fields));
}

export function reportOf({ app }: AppGateway, service: string) {
  return app.get(GatewaySchema).services.find(({ name }) => name === service);
}

export function untilState(gateway: AppGateway, service: string, state: string) {
  return eventually(() => {
    const report = reportOf(gateway, service);
    expect(report?.state).toBe(state);
    return report!;
  });
}

/** Clients that keep sending one query to each gateway, and keep the answers that are wrong. */
export class Load {
  readonly wrong: unknown[] = [];
  answered = 0;
  private isRunning = true;
  private readonly clients: Promise<void>[];

  constructor(
    gateways: TestGateway[],
    query: string,
    expected: object | ((answer: any) => boolean),
  ) {
    const isRight =
      typeof expected === 'function'
        ? expected
        : (answer: unknown) =>
            isDeepStrictEqual(structuredClone(answer), structuredClone(expected));
    this.clients = [...gateways, ...gateways].map(async (gateway) => {
      while (this.isRunning) {
        const answer = await gateway.query(query).catch(String);
        this.answered++;
        if (!isRight(answer)) this.wrong.push(answer);
        await sleep(2);
      }
    });
  }

  /** Waits until each client has had some more answers. */
  async advance() {
    const target = this.answered + 5 * this.clients.length;
    await eventually(() => expect(this.answered).toBeGreaterThanOrEqual(target));
  }

  async close() {
    this.isRunning = false;
    await Promise.all(this.clients);
  }
}
