// Usage: <redis setting as JSON> publish|hold. Runs until it is killed.
import { RedisRegistry } from '../../dist/libs/registry/src/index.js';

const [setting, mode] = process.argv.slice(2);
const registry = new RedisRegistry(JSON.parse(setting));
const definition = (name, field) => ({
  name,
  document: `type Query { ${field}: Int }`,
  extensionDocuments: [],
});

if (mode === 'hold') {
  await registry.hold('Shop', definition('a', 'doomed'), { ttlMs: 1000 }).attempted;
  console.log('holding');
} else {
  await registry.publish('Shop', definition('victim', 'first'));
  console.log('publishing');
  // Several loops at once, so that a kill finds publications at every stage.
  for (const loop of [1, 2, 3, 4]) {
    void (async () => {
      for (let round = 0; round < 2000; round++) {
        await registry.publish('Shop', definition('victim', `f${process.pid}_${loop}_${round}`));
      }
    })();
  }
}
