FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:24-slim
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/grammars grammars
COPY --from=build /app/dist dist
RUN chmod +x dist/cli/bin.cjs && ln -s /app/dist/cli/bin.cjs /usr/local/bin/tidegate \
  && install -d -o node -g node /var/lib/tidegate

# On this address, the first start needs TAOS_ROOT_PASSWORD.
ENV TAOS_HTTP_HOST=0.0.0.0 TAOS_DATA_DIR=/var/lib/tidegate
USER node
VOLUME /var/lib/tidegate
EXPOSE 6041
HEALTHCHECK --start-period=60s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:6041/-/ping').then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["tidegate"]
CMD ["serve"]
