import { Field, ID, Int, ObjectType, registerEnumType } from '@nestjs/graphql';

export enum Status {
  PLACED = 'PLACED',
  SHIPPED = 'SHIPPED',
}
registerEnumType(Status, { name: 'Status' });

/** What this service knows of a product. The gateway merges it with the catalog's. */
@ObjectType()
export class Product {
  @Field(() => ID) id!: string;
  @Field(() => Int) unitsSold!: number;
}

@ObjectType()
export class Order {
  @Field(() => ID) id!: string;
  @Field(() => ID) customerId!: string;
  @Field(() => Int) quantity!: number;
  @Field(() => Status) status!: Status;
  productId!: string;
}
