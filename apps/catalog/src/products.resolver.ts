import { Args, ID, Int, Mutation, Query, Resolver } from '@nestjs/graphql';
import { Cached, Invalidates, Keys, Lookup } from 'nest-federation/subgraph';
import { Product, Status } from './product.model.js';

const PRODUCTS: Product[] = [
  { id: 'p1', name: 'Kettle', status: Status.AVAILABLE, price: 4900, cost: 2100 },
  { id: 'p2', name: 'Teapot', status: Status.AVAILABLE, price: 3200, cost: 1250 },
  { id: 'p3', name: 'Tea cosy', status: Status.SOLD_OUT, price: 1500, cost: 400 },
];

@Resolver(() => Product)
export class ProductsResolver {
  /** Gateways keep the result for five minutes, or until `setPrice` changes one of its products. */
  @Query(() => [Product])
  @Cached({ maxAge: 300, staleIfError: 3600 })
  products(): Product[] {
    return PRODUCTS;
  }

  /** How a gateway gets these fields for products that another service returned. */
  @Lookup(() => Product)
  @Cached({ maxAge: 300 })
  productsByIds(@Keys() ids: string[]): Product[] {
    return PRODUCTS.filter(({ id }) => ids.includes(id));
  }

  @Mutation(() => Product, { nullable: true })
  @Invalidates(({ id }) => ({ type: 'Product', key: { id } }))
  setPrice(
    @Args('id', { type: () => ID }) id: string,
    @Args('price', { type: () => Int }) price: number,
  ): Product | undefined {
    const product = PRODUCTS.find((each) => each.id === id);
    if (product) product.price = price;
    return product;
  }
}
