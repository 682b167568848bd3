import { isDeepStrictEqual } from 'node:util';
import { uncutAnswer } from '../graph/workloads.js';

export const CLIENTS = Array.from({ length: 16 }, (_, client) => client);

export class WrongAnswer extends Error {
  constructor(answer) {
    super(`A wrong answer: ${answer.subarray(0, 200)} … ${answer.subarray(-200)}`);
  }
}

export const isSuccess = (answer) => answer.includes('"data":{') && !answer.includes('"errors"');

/**
 * Sends one workload to one gateway from all clients, each waiting for its answer. A client repeats
 * the workload's `request`, unless the workload has a `next`.
 */
export class Load {
  #bodies = [];
  #lengths = [];

  /** Checks each client's answer against the uncut schema, then warms the gateway up. */
  static async prepare(gateway, workload, { subgraphs, warmUpSeconds }) {
    const load = Object.assign(new Load(), { gateway, workload, subgraphs });
    for (const client of CLIENTS) {
      const request = workload.request(client);
      load.#bodies[client] = JSON.stringify(request);
      const answer = await gateway.post(load.#bodies[client]);
      if (!isDeepStrictEqual(JSON.parse(answer), uncutAnswer(request)))
        throw new WrongAnswer(answer);
      load.#lengths[client] = answer.length;
    }
    await load.measure(warmUpSeconds);
    return load;
  }

  async measure(seconds) {
    const cpuBefore = await this.gateway.cpuMilliseconds();
    const callsBefore = this.subgraphs.calls;
    const start = performance.now();
    const latencies = [];
    await Promise.all(
      CLIENTS.map((client) => this.#runClient(client, start + seconds * 1000, latencies)),
    );
    const elapsed = (performance.now() - start) / 1000;
    const requests = latencies.length;
    return {
      requests,
      cpu: ((await this.gateway.cpuMilliseconds()) - cpuBefore) / requests,
      rate: requests / elapsed,
      latencies,
      calls: (this.subgraphs.calls - callsBefore) / requests,
      bytes: this.#lengths[0],
    };
  }

  async #runClient(client, end, latencies) {
    const { gateway, workload } = this;
    while (performance.now() < end) {
      const body = workload.next ? JSON.stringify(workload.next(client)) : this.#bodies[client];
      const sent = performance.now();
      const answer = await gateway.post(body);
      latencies.push(performance.now() - sent);
      // Cheap enough for every answer, and it catches a gateway that fails fast under load.
      const isRight = workload.variesInLength
        ? isSuccess(answer)
        : answer.length === this.#lengths[client];
      if (!isRight) throw new WrongAnswer(answer);
    }
  }
}

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
}

export const median = (values) => percentile(values, 0.5);
