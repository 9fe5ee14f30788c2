# From the project's root: docker build -f docker/Dockerfile -t iwf-gateway .
ARG BASE=node:20-bookworm-slim

FROM ${BASE} AS build
WORKDIR /opt/iwf
COPY .npmrc package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build \
    && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
    && rm -r codecs dsp scripts src

FROM ${BASE}
COPY --from=build /opt/iwf /opt/iwf
RUN ln -s /opt/iwf/dist/src/cli/main.js /usr/local/bin/iwf \
    && install -d -o 1000 -g 1000 /var/lib/iwf
# The base image's user "node". A number lets an orchestrator see that it is not root.
USER 1000:1000
WORKDIR /var/lib/iwf
VOLUME /var/lib/iwf
# Where admin.listen is. The check fails while the gateway takes no calls.
ENV HEALTH_URL=http://127.0.0.1:8080/healthz
HEALTHCHECK --interval=15s --timeout=10s --start-period=15s \
    CMD ["node", "-e", "fetch(process.env.HEALTH_URL).then(async (r) => { console.log(await r.text()); process.exit(r.ok ? 0 : 1); })"]
ENTRYPOINT ["iwf"]
CMD ["run", "-c", "/etc/iwf/iwf.yaml"]
