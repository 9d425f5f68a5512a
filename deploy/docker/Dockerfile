# Needs one package file beside it: npm pack --pack-destination deploy/docker
FROM node:22-bookworm-slim

# tini reaps what the processes of a job leave behind.
RUN apt-get update \
  && apt-get install --yes --no-install-recommends ca-certificates nats-server tini \
  && rm -rf /var/lib/apt/lists/*

COPY taskvisor-*.tgz /tmp/taskvisor.tgz
RUN npm install --global --ignore-scripts --no-audit --no-fund --cache /tmp/npm /tmp/taskvisor.tgz \
  && rm -rf /tmp/npm /tmp/taskvisor.tgz \
  && install -d -o 1000 -g 1000 -m 0700 /var/lib/taskvisor
COPY entrypoint.sh /usr/local/bin/visor-entrypoint

ENV VISOR_HOME=/var/lib/taskvisor
VOLUME /var/lib/taskvisor
WORKDIR /var/lib/taskvisor
USER 1000:1000
EXPOSE 7420 7421
ENTRYPOINT ["tini", "--", "sh", "/usr/local/bin/visor-entrypoint"]
CMD ["join"]
