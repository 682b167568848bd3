import { Scope } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import { expect, it } from '@jest/globals';
import { providerClasses } from './provider-classes.js';

it("finds the class of each kind of provider in Nest's private records", async () => {
  class Plain {}
  class Scoped {}
  class Made {}
  class Given {}
  const app = await Test.createTestingModule({
    providers: [
      Plain,
      { provide: 'scoped', useClass: Scoped, scope: Scope.REQUEST },
      { provide: 'made', useFactory: () => new Made() },
      { provide: 'given', useValue: new Given() },
      { provide: 'nothing', useValue: null },
    ],
  }).compile();
  expect(providerClasses(app.get(ModulesContainer))).toEqual(
    expect.arrayContaining([Plain, Scoped, Made, Given]),
  );
});
