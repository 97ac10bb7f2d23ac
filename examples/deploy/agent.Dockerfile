# Build it with the address of a master that is running:
#   docker build -f agent.Dockerfile --build-arg MASTER=https://ci.example.org -t millwright-agent .
FROM node:20-bookworm-slim
# Add the tools that your builds need. tini collects the processes that builds leave behind.
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates git openssh-client tini \
    && rm -rf /var/lib/apt/lists/*
ARG MASTER
ADD ${MASTER}/millwright-agent.cjs /opt/millwright-agent.cjs
RUN chmod 644 /opt/millwright-agent.cjs && install -d -o node /work
USER node
VOLUME /work
ENTRYPOINT ["tini", "--", "node", "/opt/millwright-agent.cjs", "--basedir", "/work"]
