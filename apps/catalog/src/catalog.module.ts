import { ApolloDriver, type ApolloDriverConfig } from '@nestjs/apollo';
import { Module } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import { SubgraphModule } from 'nest-federation/subgraph';
import { registry } from '../../common/src/registry.js';
import { ProductsResolver } from './products.resolver.js';

@Module({
  imports: [
    GraphQLModule.forRoot<ApolloDriverConfig>({ driver: ApolloDriver, autoSchemaFile: true }),
    SubgraphModule.forRoot({ schemaName: 'catalog', registry }),
  ],
  providers: [ProductsResolver],
})
export class CatalogModule {}
