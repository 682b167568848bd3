export { SubscriptionServer } from './subscription-server.js';
export { GatewaySubscriptionsModule } from './subscriptions.module.js';
