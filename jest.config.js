export default {
  testEnvironment: 'node',
  roots: ['<rootDir>/libs', '<rootDir>/test'],
  testMatch: ['**/*.spec.ts'],
  testTimeout: 60_000,
  maxWorkers: 2,
  // Jest never frees the ES modules of a spec, so a long-lived worker would run out of heap.
  workerIdleMemoryLimit: '800MB',
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['ts-jest', { useESM: true }] },
  moduleNameMapper: {
    '^(\\.{1,2}/.*)\\.js$': '$1',
    '^nest-federation/gateway$': '<rootDir>/libs/gateway/src/public.ts',
    '^nest-federation/(.*)$': '<rootDir>/libs/$1/src/index.ts',
  },
};
