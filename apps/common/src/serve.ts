import type { Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';

/** The environment variables that move a sample's port, and their defaults. */
export const DEFAULT_PORTS = {
  CATALOG_PORT: 3001,
  ORDERS_PORT: 3002,
  ACCOUNTS_PORT: 3003,
  ADMIN_GATEWAY_PORT: 4000,
  CONSOLE_PORT: 4001,
  STOREFRONT_GATEWAY_PORT: 4100,
};

export type PortName = keyof typeof DEFAULT_PORTS;

export function portOf(name: PortName): number {
  return Number(process.env[name] || DEFAULT_PORTS[name]);
}

export async function serve(module: Type, port: PortName): Promise<void> {
  const app = await NestFactory.create(module, { logger: ['fatal', 'error', 'warn'] });
  // Lets a service give up its lease, and a gateway drain its requests.
  app.enableShutdownHooks();
  await app.listen(portOf(port), process.env.LISTEN_HOST ?? '127.0.0.1');
  process.send?.('listening');
}
