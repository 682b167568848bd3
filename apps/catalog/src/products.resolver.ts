import { Query, Resolver } from '@nestjs/graphql';
import { Keys, Lookup } from 'nest-federation/subgraph';
import { Product, Status } from './product.model.js';

const PRODUCTS: Product[] = [
  { id: 'p1', name: 'Kettle', status: Status.AVAILABLE, price: 4900, cost: 2100 },
  { id: 'p2', name: 'Teapot', status: Status.AVAILABLE, price: 3200, cost: 1250 },
  { id: 'p3', name: 'Tea cosy', status: Status.SOLD_OUT, price: 1500, cost: 400 },
];

@Resolver(() => Product)
export class ProductsResolver {
  @Query(() => [Product])
  products(): Product[] {
    return PRODUCTS;
  }

  /** How a gateway gets these fields for products that another service returned. */
  @Lookup(() => Product)
  productsByIds(@Keys() ids: string[]): Product[] {
    return PRODUCTS.filter(({ id }) => ids.includes(id));
  }
}
