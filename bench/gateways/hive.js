import { createServer } from 'node:http';
import { createGatewayRuntime } from '@graphql-hive/gateway-runtime';
import { address, config } from './arguments.js';

const rust = config.rustPlanner ? await import('@graphql-hive/router-runtime') : undefined;
const runtime = createGatewayRuntime({
  supergraph: config.supergraph,
  logging: false,
  unifiedGraphHandler: rust?.unifiedGraphHandler,
});
createServer(runtime).listen(address);
