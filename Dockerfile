ARG BUILD_IMAGE=node:24-bookworm
ARG RUN_IMAGE=node:24-bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /app

# The packages come first, so that an edit to the site reuses this layer.
# vendor/ may be absent, and COPY needs one file that exists.
COPY package*.json ./
COPY package.json vendor* vendor/
COPY scripts scripts/
RUN if [ -f package-lock.json ]; then npm ci; else npm install; fi

COPY . .
# Where the site is Haxite's own repository, it uses the package's optional peers.
RUN if [ -f bin/haxite.js ]; then node -e " \
  const own = require('./package.json'); \
  for (const name in own.peerDependencies) [own.dependencies[name], own.devDependencies[name]] = [own.devDependencies[name]]; \
  fs.writeFileSync('package.json', JSON.stringify(own))"; fi
RUN npm run build && npm prune --omit=dev --ignore-scripts

# lib/ and bin/ are the framework, where the site is Haxite's own repository.
RUN mkdir /site && mv package.json node_modules dist /site \
  && if [ -f bin/haxite.js ]; then mv bin lib /site && ln -s ../../bin/haxite.js /site/node_modules/.bin/haxite; fi

FROM ${RUN_IMAGE}
WORKDIR /app
COPY --from=build /site ./
RUN mkdir data && chown node:node data

ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000 PATH=/app/node_modules/.bin:$PATH
USER node
VOLUME /app/data
EXPOSE 3000
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/readyz`).then((answer) => process.exit(answer.ok ? 0 : 1))"]

# Node is run directly, so that SIGTERM reaches it.
CMD ["node", "--enable-source-maps", "dist/server/main.js"]
