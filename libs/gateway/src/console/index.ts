import { ConsoleEvents } from './console-events.js';
import { ConsolePage } from './console-page.js';
import { FailingCalls } from './failing-calls.js';
import { GraphRoutes } from './graph-routes.js';
import { PreviewRoutes } from './preview-routes.js';
import { RegistryRoutes } from './registry-routes.js';

export const consoleProviders = [
  ConsolePage,
  ConsoleEvents,
  FailingCalls,
  GraphRoutes,
  RegistryRoutes,
  PreviewRoutes,
];
