import { ApolloGateway } from '@apollo/gateway';
import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';
import { address, config } from './arguments.js';

const gateway = new ApolloGateway({ supergraphSdl: config.supergraph });
await startStandaloneServer(new ApolloServer({ gateway }), { listen: address });
