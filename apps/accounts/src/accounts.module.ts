import { ApolloDriver, type ApolloDriverConfig } from '@nestjs/apollo';
import { Module } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import { SubgraphModule } from 'nest-federation/subgraph';
import { registry } from '../../common/src/registry.js';
import { CustomersResolver } from './customers.resolver.js';

@Module({
  imports: [
    GraphQLModule.forRoot<ApolloDriverConfig>({
      driver: ApolloDriver,
      typePaths: ['apps/accounts/src/accounts.graphql'],
    }),
    SubgraphModule.forRoot({ schemaName: 'accounts', registry }),
  ],
  providers: [CustomersResolver],
})
export class AccountsModule {}
