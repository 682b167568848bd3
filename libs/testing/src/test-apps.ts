import type { INestApplication } from '@nestjs/common';
import type { TestingModule, TestingModuleBuilder } from '@nestjs/testing';

/** The Nest apps of one test graph, each on a free loopback port. */
export class TestApps {
  private readonly apps: INestApplication[] = [];

  async start(builder: TestingModuleBuilder): Promise<{ app: INestApplication; origin: string }> {
    const app = await createApp(await builder.compile());
    this.apps.push(app);
    await app.listen(0, '127.0.0.1');
    return { app, origin: await app.getUrl() };
  }

  /** The last first, so that the gateway lets go of its connections before the services close. */
  async close(): Promise<void> {
    for (const app of this.apps.splice(0).reverse()) await app.close();
  }
}

/** On Express, as Nest's default is, unless the project has only Fastify. */
async function createApp(module: TestingModule): Promise<INestApplication> {
  const adapter = await import('@nestjs/platform-express').then(
    ({ ExpressAdapter }) => new ExpressAdapter(),
    async () => new (await import('@nestjs/platform-fastify')).FastifyAdapter(),
  );
  return module.createNestApplication(adapter);
}
