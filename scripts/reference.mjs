// Writes the files that are made from the built code. With --check, fails if one is stale.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { apiReport } from './reference/api-report.mjs';
import { jsonSchema } from './reference/json-schema.mjs';
import { settingsPage } from './reference/settings-page.mjs';

const generators = {
  'federations.schema.json': jsonSchema,
  'docs/settings.md': settingsPage,
  'docs/api.md': apiReport,
};

for (const [filepath, generate] of Object.entries(generators)) {
  const current = existsSync(filepath) ? readFileSync(filepath, 'utf8') : '';
  const text = await format(generate(current), { ...(await resolveConfig(filepath)), filepath });
  if (text === current) continue;
  if (process.argv.includes('--check')) {
    console.error(`${filepath} is stale. Run "npm run reference", and review what changed.`);
    process.exitCode = 1;
  } else writeFileSync(filepath, text);
}
