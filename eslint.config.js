import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The libs that each lib may import besides `common`, always through their index. `console` imports none. */
const layers = {
  common: [],
  supergraph: [],
  composer: ['supergraph'],
  planner: ['supergraph'],
  executor: ['planner', 'supergraph'],
  config: [],
  registry: [],
  schematics: [],
  console: [],
  subgraph: ['registry', 'config'],
  graph: ['registry', 'config', 'planner', 'composer', 'supergraph'],
  gateway: [
    'console',
    'graph',
    'registry',
    'config',
    'executor',
    'planner',
    'composer',
    'supergraph',
  ],
};
layers.cli = Object.keys(layers);
layers.testing = layers.cli;

const engineLibs = ['supergraph', 'composer', 'planner', 'executor'];

function importRule(lib, allowed) {
  const exceptions = allowed.map((name) => `(?!${name}/src/index\\.js$)`).join('');
  const patterns = [
    {
      regex: `^(\\.\\./)+${exceptions}[^/.]+/src/`,
      message: `libs/${lib} may import only the index of: ${allowed.join(', ') || 'no other lib'}.`,
    },
    { regex: '^nest-federation', message: 'Libs import each other by relative path.' },
  ];
  if (engineLibs.includes(lib)) {
    patterns.push({
      regex: '^(@nestjs/|ioredis|undici|node:https?$)',
      message: `libs/${lib} knows nothing of Nest, Redis or HTTP.`,
    });
  }
  if (lib === 'console') {
    patterns.push({ regex: '^(@nestjs/|node:)', message: 'libs/console runs in a browser.' });
  }
  if (lib === 'common' || lib === 'graph') {
    patterns.push({ regex: '^@nestjs/', message: `libs/${lib} knows nothing of Nest.` });
  }
  return {
    files: [`libs/${lib}/**/*.ts`],
    ignores: ['**/*.spec.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default tseslint.config(
  { ignores: ['dist', 'coverage', '.cache', '**/node_modules'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['libs/**/*.ts', 'apps/**/*.ts'],
    ignores: ['**/*.spec.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: { project: './tsconfig.build.json', tsconfigRootDir: import.meta.dirname },
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['libs/console/src/app/**/*.ts'],
    ignores: ['**/*.spec.ts'],
    languageOptions: { parserOptions: { project: './libs/console/tsconfig.json' } },
  },
  {
    files: ['**/*.spec.ts', 'test/**/*.ts', 'bench/**/*.ts'],
    extends: [tseslint.configs.recommended],
    rules: { '@typescript-eslint/no-explicit-any': 'off' },
  },
  { files: ['libs/gateway/assets/**/*.js'], languageOptions: { globals: globals.browser } },
  ...Object.entries(layers).map(([lib, allowed]) =>
    importRule(lib, lib === 'common' || lib === 'console' ? [] : [...allowed, 'common']),
  ),
  {
    files: ['apps/**/*.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '/libs/', message: 'Samples use the public exports only.' }] },
      ],
    },
  },
);
