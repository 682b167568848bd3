import {
  Args,
  ID,
  Int,
  Mutation,
  Parent,
  Query,
  ResolveField,
  Resolver,
  Subscription,
} from '@nestjs/graphql';
import { Keys, Lookup } from 'nest-federation/subgraph';
import { Order, Product } from './order.model.js';
import { OrdersService } from './orders.service.js';

@Resolver(() => Order)
export class OrdersResolver {
  constructor(private readonly service: OrdersService) {}

  @Query(() => [Order])
  orders(): Order[] {
    return this.service.orders;
  }

  @Query(() => [Order])
  ordersOf(@Args('customerId', { type: () => ID }) customerId: string): Order[] {
    return this.service.orders.filter((order) => order.customerId === customerId);
  }

  @Mutation(() => Order)
  placeOrder(
    @Args('customerId', { type: () => ID }) customerId: string,
    @Args('productId', { type: () => ID }) productId: string,
    @Args('quantity', { type: () => Int }) quantity: number,
  ): Order {
    return this.service.place({ customerId, productId, quantity });
  }

  @Subscription(() => Order, { resolve: ([order]: [Order]) => order })
  orderPlaced(): AsyncIterableIterator<[Order]> {
    return this.service.placed();
  }

  @ResolveField(() => Product, { nullable: true })
  product(@Parent() order: Order): Product {
    return this.service.product(order.productId);
  }

  @Lookup(() => Product)
  productSales(@Keys() ids: string[]): Product[] {
    return ids.map((id) => this.service.product(id));
  }
}
