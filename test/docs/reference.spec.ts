import { readdirSync, readFileSync, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { Ajv } from 'ajv';
import { parse } from 'jsonc-parser';
import { run } from '../support/child.js';
import { examplesOf } from '../support/doc-examples.js';

const read = (path: string) => readFileSync(path, 'utf8');
const pages = readdirSync('docs', { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.md'))
  .map((name) => join('docs', name));

it('the settings page, the JSON Schema and the API report are true to the code', async () => {
  expect(await run(process.execPath, ['scripts/reference.mjs', '--check'])).toBe('');
}, 120_000);

describe('the JSON Schema', () => {
  const isValid = new Ajv({ strict: false }).compile(JSON.parse(read('federations.schema.json')));
  const gateway = (section: object) => ({ GraphQLGatewayModuleOptions: section });

  it('accepts the settings of the samples and of the docs', () => {
    const texts = [
      read('federations.json'),
      read('apps/storefront-gateway/federations.json'),
      ...['README.md', ...pages].flatMap((page) => examplesOf(page)['federations.json'] ?? []),
    ];
    expect(texts.filter((text) => !isValid(parse(text)))).toEqual([]);
  });

  it.each([
    [{ federationNAME: 'a', PollInterval: '5s', Admin: { Port: '${PORT}' } }, true],
    [{ FederationNam: 'a' }, false],
    [{ Admin: { Port: 'high' } }, false],
    [{ RemoteSchemas: { a: { RenameTypes: [{ Typename: 'A', New: 'B' }] } } }, false],
  ])('judges %j as the reader does', (section, verdict) => {
    expect(isValid(gateway(section))).toBe(verdict);
  });
});

it("every page is linked from the README or its folder's, and every link leads somewhere", () => {
  const linksOf = (page: string) =>
    Array.from(read(page).matchAll(/\]\((?!https?:)([^)#\s]+)/g), ([, path]) =>
      join(dirname(page), path),
    );
  const indexed = ['README.md', ...pages.filter((page) => page.endsWith('README.md'))].flatMap(
    linksOf,
  );
  expect(pages.filter((page) => !indexed.includes(page))).toEqual([]);
  expect(['README.md', ...pages].flatMap(linksOf).filter((path) => !existsSync(path))).toEqual([]);
});

it('every link to a heading finds one', () => {
  const proseOf = (page: string) => read(page).replace(/^```[^]*?^```/gm, '');
  const anchorsOf = (page: string) =>
    Array.from(proseOf(page).matchAll(/^#+ (.*)/gm), ([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const dead = ['README.md', ...pages].flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!https?:)([^)#\s]*)#([^)]+)\)/g)]
      .filter(
        ([, path, anchor]) => !anchorsOf(path ? join(dirname(page), path) : page).includes(anchor),
      )
      .map(([link]) => `${page}: ${link}`),
  );
  expect(dead).toEqual([]);
});
