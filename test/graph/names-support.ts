import { join } from 'node:path';
import { expect } from '@jest/globals';
import { runCli } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { tempFolder } from '../support/folder.js';
import type { federationPerTest } from './federation.js';

export const REPORT = 'type Query { report: String }';

/** Services that answer `report` with their own name, and views of the stored record. */
export function namesIn(federation: ReturnType<typeof federationPerTest>) {
  const key = () => `{${federation.name}}:names`;
  const stored = async () => JSON.parse((await federation.redis.command('GET', key())) ?? 'null');
  const answering = (name: string) => ({ Query: { report: () => name } });
  return {
    key,
    stored,
    answering,
    reporter: (name: string, sdl = REPORT) => federation.service(name, sdl, answering(name)),

    untilOwned: (name: string, entry: object) =>
      eventually(async () => expect((await stored())?.record.names[name]).toMatchObject(entry)),

    async cli(words: string, input?: string) {
      const place = ['--redis', federation.redis.url, '--federation', federation.name];
      const result = await runCli([...words.split(' '), ...place], { input });
      return { ...result, json: words.includes('--json') ? JSON.parse(result.stdout) : undefined };
    },

    async snapshotFile(content?: string) {
      const folder = tempFolder(content === undefined ? {} : { 'snapshot.json': content });
      await federation.use({ close: folder.remove });
      return join(folder.path, 'snapshot.json');
    },
  };
}
