# From the repository's root: docker build --file infra/deploy/Dockerfile --tag waggle .

# Temporal's SDK has no build for Alpine, and Debian 13 is the first whose bubblewrap has overlays.
ARG BASE_IMAGE=node:24-trixie-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY .npmrc package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY . .
# Packing builds, and leaves the choice of files to package.json.
RUN npm pack --silent \
  && mkdir /opt/waggle \
  && tar --extract --file waggle-*.tgz --directory /opt/waggle --strip-components 1 \
  && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
  && mv node_modules /opt/waggle/

FROM ${BASE_IMAGE}
RUN apt-get update \
  && apt-get install --yes --no-install-recommends \
    bash bubblewrap ca-certificates git openssh-client python3 python3-venv tini \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/waggle /opt/waggle
RUN ln -s /opt/waggle/dist/waggle.js /usr/local/bin/waggle \
  && useradd --uid 10001 --user-group --create-home --shell /bin/bash waggle \
  && install --directory --owner waggle --group waggle --mode 700 /var/lib/waggle

# Root ignores the sandbox's limit on processes. Kubernetes can tell that a user is not root only by its number.
USER 10001:10001
WORKDIR /home/waggle
ENV HOME=/home/waggle WAGGLE_HOME=/var/lib/waggle
# Workspaces are overlays, which cannot be written to the container's own overlay.
VOLUME /var/lib/waggle

EXPOSE 9464
HEALTHCHECK --interval=30s --timeout=10s --start-period=45s \
  CMD ["node", "--eval", "fetch('http://127.0.0.1:9464/healthz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
# Node does not reap the orphans that it would inherit as the first process.
ENTRYPOINT ["tini", "--"]
CMD ["waggle", "worker", "--listen", "0.0.0.0:9464"]
