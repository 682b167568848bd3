export { HttpRoutes } from './http-routes.js';
export { GatewayHttpModule } from './http.module.js';
