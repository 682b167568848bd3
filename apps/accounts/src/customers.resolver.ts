import { Args, Query, Resolver } from '@nestjs/graphql';

interface Customer {
  id: string;
  name: string;
  email: string;
  notes?: string;
}

const CUSTOMERS: Customer[] = [
  { id: 'c1', name: 'Corner Café', email: 'cafe@example.com', notes: 'Deliver before eight.' },
  { id: 'c2', name: 'Harbour Hotel', email: 'hotel@example.com' },
];

@Resolver('Customer')
export class CustomersResolver {
  @Query()
  customers(): Customer[] {
    return CUSTOMERS;
  }

  @Query()
  customer(@Args('id') id: string): Customer | undefined {
    return CUSTOMERS.find((customer) => customer.id === id);
  }
}
