FROM node:20-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:20-bookworm-slim
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/bin /app/bin
COPY --from=build /app/dist /app/dist
RUN ln -s /app/bin/didgets.cjs /usr/local/bin/didgets && install -d -o node -g node /data
USER node
WORKDIR /data
VOLUME /data
EXPOSE 5433 8433
ENTRYPOINT ["didgets"]
CMD ["serve", "--host", "0.0.0.0", "--browser-host", "0.0.0.0"]
