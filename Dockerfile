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
# It reads the variables and /app/taos.cfg, as the server does, but cannot see the flags of CMD.
HEALTHCHECK --start-period=60s CMD ["node", "dist/cli/bin.cjs", "ping"]
ENTRYPOINT ["tidegate"]
CMD ["serve"]
