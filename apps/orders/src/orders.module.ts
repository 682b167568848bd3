import { ApolloDriver, type ApolloDriverConfig } from '@nestjs/apollo';
import { Module } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import { SubgraphModule } from 'nest-federation/subgraph';
import { registry } from '../../common/src/registry.js';
import { OrdersResolver } from './orders.resolver.js';
import { OrdersService } from './orders.service.js';

@Module({
  imports: [
    GraphQLModule.forRoot<ApolloDriverConfig>({
      driver: ApolloDriver,
      autoSchemaFile: true,
      subscriptions: { 'graphql-ws': true },
    }),
    SubgraphModule.forRoot({ schemaName: 'orders', registry }),
  ],
  providers: [OrdersService, OrdersResolver],
})
export class OrdersModule {}
