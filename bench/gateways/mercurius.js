import mercuriusGateway from '@mercuriusjs/gateway';
import fastify from 'fastify';
import { address, config } from './arguments.js';

const services = config.subgraphs.map(({ name, url }) => ({ name, url, mandatory: true }));
await fastify().register(mercuriusGateway, { jit: 1, gateway: { services } }).listen(address);
