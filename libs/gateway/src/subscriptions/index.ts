import { ResultStreams } from './result-streams.js';
import { SubscriptionServer } from './subscription-server.js';
import { Upstreams } from './upstream/upstreams.js';

export { SubscriptionServer };

export const subscriptionsProviders = [ResultStreams, SubscriptionServer, Upstreams];
