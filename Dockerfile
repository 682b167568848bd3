# `docker build .` makes an image of `nest-federation serve`. Mount its settings at /etc/nest-federation.
FROM node:24-slim AS build
WORKDIR /source
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
# Packing builds first.
RUN npm pack --pack-destination /tmp

# The whole built checkout, from which compose.yaml runs each sample.
FROM build AS samples
USER node

FROM node:24-slim AS serve
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /tmp/nest-federation-*.tgz /tmp/
RUN npm install --ignore-scripts /tmp/nest-federation-*.tgz && npm cache clean --force
USER node
EXPOSE 4000
HEALTHCHECK CMD ["node", "-e", "fetch('http://127.0.0.1:4000/health/ready').then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["node_modules/.bin/nest-federation"]
CMD ["serve", "--config", "/etc/nest-federation/federations.json", "--host", "0.0.0.0", "--port", "4000"]
