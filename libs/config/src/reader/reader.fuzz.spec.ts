import { afterAll, expect, it } from '@jest/globals';
import { tempFolder } from '../../../../test/support/folder.js';
import { Random } from '../../../../test/support/random.js';
import {
  GatewaySettings,
  loadGatewaySettings,
  loadSubgraphSettings,
  maskSecrets,
  SettingsError,
  SubgraphSettings,
} from '../index.js';
import { declarationsOf } from './setting.decorator.js';
import { section, type Shape } from './shape.js';

const ODD_VALUES = [
  null,
  '',
  'a',
  'http://a',
  '5s',
  '${SET}',
  '${UNSET}',
  '${',
  true,
  7,
  -1,
  1e300,
  [],
  {},
  [[]],
];
const ODD_KEYS = ['a', '', '__proto__', 'constructor', 'toString', 'é\n'];
const ODD_BYTES = ['{', '}', '[', ']', '"', ',', ':', '\\', '/*', '//', '\0', '\r', '\uFEFF'];

const folder = tempFolder();
afterAll(folder.remove);

function randomValue(random: Random, shape: Shape): unknown {
  if (random.chance(0.03)) return random.pick(ODD_VALUES);
  if (shape.kind === 'leaf') return random.shuffle(ODD_VALUES).find(shape.accepts);
  if (shape.kind === 'list') return random.times(0, 2, () => randomValue(random, shape.item));
  if (shape.kind === 'map') {
    const entry = () => [random.pick(ODD_KEYS), randomValue(random, shape.item)];
    return Object.fromEntries(random.times(0, 2, entry));
  }
  return Object.fromEntries(
    [...declarationsOf(shape.type)]
      .filter(([, { required }]) => required || random.chance(4 / declarationsOf(shape.type).size))
      .map(([key, member]) => [
        random.chance(0.02) ? random.pick(ODD_KEYS) : random.pick([key, key.toUpperCase()]),
        randomValue(random, member.shape),
      ]),
  );
}

function damage(random: Random, text: string): string {
  const at = random.int(0, text.length);
  return text.slice(0, at) + random.pick(ODD_BYTES) + text.slice(at + random.int(0, 9));
}

it.each([
  ['GraphQLGatewayModuleOptions', GatewaySettings, loadGatewaySettings],
  ['GraphQLModuleOptions', SubgraphSettings, loadSubgraphSettings],
])('any %s gives settings or a SettingsError', (name, type, load) => {
  let accepted = 0;
  for (let seed = 0; seed < 600; seed++) {
    const random = new Random(seed);
    const text = JSON.stringify({ [name]: randomValue(random, section(type)) });
    const content = random.chance(0.3) ? damage(random, text) : text;
    const encoding = random.pick(['utf8', 'utf16le'] as const);
    const marked = random.chance(0.7) ? `\uFEFF${content}` : content;
    const file = folder.write('f.json', Buffer.from(marked, encoding));
    try {
      JSON.stringify(maskSecrets(load({ file, environment: { SET: '1' } })));
      accepted++;
    } catch (cause) {
      if (!(cause instanceof SettingsError)) throw new Error(`Seed ${seed}: ${content}`, { cause });
    }
  }
  // Both outcomes must be well explored.
  expect(accepted).toBeGreaterThan(20);
  expect(accepted).toBeLessThan(580);
});
