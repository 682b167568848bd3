import { expect, it } from '@jest/globals';
import { run } from '../support/child.js';
import { tempFolder, type Files } from '../support/folder.js';

async function check(files: Files) {
  const folder = tempFolder(files);
  try {
    return await run(process.execPath, ['scripts/check-cycles.mjs', folder.path]);
  } finally {
    folder.remove();
  }
}

it.each<[string, Files]>([
  ['two files', { 'a.ts': "import './b.js';", 'b.ts': "export * from './a.js';" }],
  [
    'types alone',
    { 'a.ts': "import type { B } from './b.js';", 'b.ts': "import { type A } from './a.js';" },
  ],
  ['a dynamic import', { 'a.ts': "await import('./b.js');", 'b.ts': "import './a.js';" }],
  [
    'folders whose files form none',
    { 'a/x.ts': "import '../b/deep/y.js';", 'b/deep/y.ts': '', 'b/z.ts': "import '../a/x.js';" },
  ],
])('the linter finds a cycle of %s', async (_name, files) => {
  await expect(check(files)).rejects.toThrow('Import cycle');
});

it('the linter takes imports that point one way', async () => {
  const files = {
    'index.ts': "import './a/x.js'; import './b/y.js';",
    'a/x.ts': "import '../b/y.js'; import '../model.js';",
    'b/y.ts': "import '../model.js';",
    'model.ts': '',
  };
  expect(await check(files)).toBe('');
});
