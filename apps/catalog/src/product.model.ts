import { Field, ID, Int, ObjectType, registerEnumType } from '@nestjs/graphql';

/** Orders has a `Status` too; federations.json renames that one. */
export enum Status {
  AVAILABLE = 'AVAILABLE',
  SOLD_OUT = 'SOLD_OUT',
}
registerEnumType(Status, { name: 'Status' });

@ObjectType()
export class Product {
  @Field(() => ID) id!: string;
  @Field(() => String) name!: string;
  @Field(() => Status) status!: Status;
  @Field(() => Int, { description: 'In cents.' }) price!: number;
  @Field(() => Int, { description: 'What the shop pays, in cents.' }) cost!: number;
}
