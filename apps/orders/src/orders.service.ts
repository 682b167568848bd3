import { EventEmitter, on } from 'node:events';
import { Injectable } from '@nestjs/common';
import { Status, type Order, type Product } from './order.model.js';

@Injectable()
export class OrdersService {
  readonly orders: Order[] = [
    { id: 'o1', customerId: 'c1', productId: 'p1', quantity: 1, status: Status.SHIPPED },
    { id: 'o2', customerId: 'c1', productId: 'p2', quantity: 2, status: Status.PLACED },
    { id: 'o3', customerId: 'c2', productId: 'p2', quantity: 1, status: Status.PLACED },
  ];
  private readonly events = new EventEmitter().setMaxListeners(0);

  place(details: Omit<Order, 'id' | 'status'>): Order {
    const order = { ...details, id: `o${this.orders.length + 1}`, status: Status.PLACED };
    this.orders.push(order);
    this.events.emit('placed', order);
    return order;
  }

  placed(): AsyncIterableIterator<[Order]> {
    return on(this.events, 'placed') as AsyncIterableIterator<[Order]>;
  }

  product(id: string): Product {
    const sales = this.orders.filter(({ productId }) => productId === id);
    return { id, unitsSold: sales.reduce((sum, { quantity }) => sum + quantity, 0) };
  }
}
