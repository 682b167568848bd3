import { randomBytes } from 'node:crypto';
import { fstatSync, readdirSync } from 'node:fs';
import { request } from 'node:http';
import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import { tempFolder } from '../support/folder.js';
import { PLATFORMS, readReply, startGateway, type AppGateway } from '../support/gateway.js';
import { digest, startServices, type Services } from './nest-services.js';

const MAX_FILE_BYTES = 10_000_000;
const PREFLIGHT = { 'graphql-require-preflight': 'true' };
const SAVE = { query: 'mutation($i: Pack!) { save(i: $i) }', variables: { i: { files: [null] } } };
const FIRST_FILE = { 0: ['variables.i.files.0'] };
const HELLO = new File(['hello'], 'hello.txt', { type: 'text/plain' });
const HELLO_AS_READ = `hello.txt text/plain ${digest('hello')}`;

/** Counts the files that this process holds open although they have no name. */
function namelessFiles() {
  return readdirSync('/dev/fd').filter((descriptor) => {
    try {
      const file = fstatSync(Number(descriptor));
      return file.isFile() && file.nlink === 0;
    } catch {
      return false;
    }
  }).length;
}

describe.each(PLATFORMS)('uploads on %s', (platform) => {
  let folder: ReturnType<typeof tempFolder>;
  let services: Services;
  let gateway: AppGateway;
  let namelessAtStart: number;

  beforeAll(async () => {
    folder = tempFolder();
    namelessAtStart = namelessFiles();
    services = await startServices(platform);
    const RenameFields = [{ Type: 'Mutation', Name: 'attach', NewName: 'attachToStock' }];
    gateway = await startGateway({
      platform,
      subgraphs: [services.items, { ...services.stock, settings: { RenameFields } }],
      files: {
        'gateway.graphql': `extend type Mutation { saveOne(file: Upload!): [String]
          @delegate(schema: "items", path: "save(i: { files: [$arguments:file] })") }`,
      },
      settings: {
        SchemaExtensionFiles: ['gateway.graphql'],
        Http: { Batching: true },
        Uploads: {
          Enabled: true,
          MaxFileBytes: MAX_FILE_BYTES,
          MaxFiles: 3,
          Directory: folder.path,
        },
      },
    });
  });
  afterEach(async () => {
    await eventually(() => expect(namelessFiles()).toBe(namelessAtStart));
    expect(readdirSync(folder.path)).toEqual([]);
  });
  afterAll(() => gateway.close().finally(services.close).finally(folder.remove));

  async function upload(
    operations: unknown,
    map: unknown,
    files: File[],
    headers: object = PREFLIGHT,
  ) {
    const body = new FormData();
    body.set(
      'operations',
      typeof operations === 'string' ? operations : JSON.stringify(operations),
    );
    body.set('map', JSON.stringify(map));
    files.forEach((file, index) => body.set(String(index), file));
    return readReply(await fetch(gateway.url, { method: 'POST', body, headers: { ...headers } }));
  }

  it('carry files in nested lists, with their names, types and bytes', async () => {
    const bytes = randomBytes(MAX_FILE_BYTES);
    const files = [
      HELLO,
      new File([bytes], 'größe "1".png', { type: 'image/png' }),
      new File([], 'empty'),
    ];
    const { body } = await upload(
      { ...SAVE, variables: { i: { note: 'é', files: [null, null, null] } } },
      Object.fromEntries(files.map((_file, index) => [index, [`variables.i.files.${index}`]])),
      files,
    );
    expect(body.data.save).toEqual([
      HELLO_AS_READ,
      `größe %221%22.png image/png ${digest(bytes)}`,
      `empty application/octet-stream ${digest('')}`,
    ]);
  });

  it('take one file to several subgraphs, through renamed and delegated mutations', async () => {
    const query =
      'mutation($f: Upload!) { attachToStock(file: $f) saveOne(file: $f) again: saveOne(file: $f) }';
    const { body } = await upload({ query, variables: { f: null } }, { 0: ['variables.f'] }, [
      HELLO,
    ]);
    expect(body).toEqual({
      data: { attachToStock: HELLO_AS_READ, saveOne: [HELLO_AS_READ], again: [HELLO_AS_READ] },
    });
  });

  it('work in a batch', async () => {
    const map = { 0: ['0.variables.i.files.0', '1.variables.i.files.0'] };
    const saved = { data: { save: [HELLO_AS_READ] } };
    expect((await upload([SAVE, SAVE], map, [HELLO])).body).toEqual([saved, saved]);
  });

  it('need a header that a form on another site cannot send', async () => {
    expect((await upload(SAVE, FIRST_FILE, [HELLO], {})).status).toBe(403);
  });

  it.each([
    ['MaxFileBytes', [HELLO, new File([Buffer.alloc(MAX_FILE_BYTES + 1)], 'large')]],
    ['MaxFiles', [HELLO, HELLO, HELLO, HELLO]],
  ])('are refused past %s', async (setting, files) => {
    const { status, body } = await upload(SAVE, FIRST_FILE, files);
    expect(status).toBe(413);
    expect(body.errors).toEqual([
      {
        message: expect.stringContaining(`(Uploads.${setting})`),
        extensions: { code: 'LIMIT_EXCEEDED' },
      },
    ]);
  });

  it.each([
    ['operations that are not JSON', '{', FIRST_FILE],
    ['a map of the wrong shape', SAVE, { 0: 'variables.i' }],
    ['a file that was not sent', SAVE, { 1: ['variables.i.files.0'] }],
    ['a path outside the variables', SAVE, { 0: ['operationName'] }],
    ['a path through a prototype', SAVE, { 0: ['variables.__proto__.polluted'] }],
    ['a path far past the end of a list', SAVE, { 0: ['variables.i.files.999999999'] }],
    ['a path into a file', SAVE, { 0: ['variables.i.files.0', 'variables.i.files.0.x'] }],
  ])('are refused for %s', async (_name, operations, map) => {
    const { status, body } = await upload(operations, map, [HELLO]);
    expect([status, body.errors[0].extensions.code]).toEqual([400, 'BAD_REQUEST']);
  });

  describe('that break off', () => {
    const headers = { ...PREFLIGHT, 'content-type': 'multipart/form-data; boundary=b' };
    const part = (name: number) =>
      `--b\r\nContent-Disposition: form-data; name="${name}"; filename="f"\r\n\r\nbytes`;
    const unfinished = `${part(0)}\r\n${part(1)}`;

    it('are refused', async () => {
      expect((await gateway.post(unfinished, headers)).status).toBe(400);
    });

    it('leave nothing behind when the client goes', async () => {
      const sent = request(gateway.url, { method: 'POST', headers }).on('error', () => {});
      sent.write(unfinished);
      await eventually(() => expect(namelessFiles()).toBe(namelessAtStart + 2));
      sent.destroy();
      await eventually(() => expect(namelessFiles()).toBe(namelessAtStart));
    });
  });
});
