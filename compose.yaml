# The samples over Redis: `docker compose up`, then open http://127.0.0.1:4000/graphql.
x-sample: &sample
  build: { context: ., target: samples }
  init: true
  depends_on: [redis]
  environment:
    REDIS_URL: redis://redis:6379
    LISTEN_HOST: 0.0.0.0
    CATALOG_HOST: catalog
    ORDERS_HOST: orders
    ACCOUNTS_HOST: accounts
    JWT_SECRET: ${JWT_SECRET:-for-the-samples-only-never-deploy-this}

services:
  redis:
    image: redis:7-alpine
  catalog:
    <<: *sample
    command: node dist/apps/catalog/src/main.js
  orders:
    <<: *sample
    command: node dist/apps/orders/src/main.js
  accounts:
    <<: *sample
    command: node dist/apps/accounts/src/main.js
  admin-gateway:
    <<: *sample
    command: node dist/apps/admin-gateway/src/main.js
    ports: ['127.0.0.1:4000:4000']
  storefront-gateway:
    <<: *sample
    command: node dist/apps/storefront-gateway/src/main.js
    ports: ['127.0.0.1:4100:4100']
