# Build it from the root of the repository:
#   docker build -f examples/deploy/master.Dockerfile -t millwright-master .

# The full image has the compiler that sqlite3 needs where it finds no prebuilt binary.
FROM node:20-bookworm AS install
WORKDIR /opt/millwright
COPY package.json package-lock.json .npmrc LICENSE ./
COPY kernel kernel
COPY sdk sdk
COPY plugins plugins
RUN npm ci --omit=dev

FROM node:20-bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates git openssh-client tini \
    && rm -rf /var/lib/apt/lists/*
COPY --from=install /opt/millwright /opt/millwright
RUN ln -s /opt/millwright/kernel/bin.js /usr/local/bin/kernel && install -d -o node /master
USER node
# It holds master.config.ts, which must set www.host to '0.0.0.0', and the master's state.
VOLUME /master
WORKDIR /master
EXPOSE 8010
ENTRYPOINT ["tini", "--", "kernel"]
CMD ["run"]
