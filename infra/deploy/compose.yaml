# A whole cluster on one machine. See docs/deploy.md.
name: waggle

services:
  worker:
    build:
      context: ../..
      dockerfile: infra/deploy/Dockerfile
    restart: unless-stopped
    depends_on:
      nats: { condition: service_healthy }
      temporal-namespace: { condition: service_completed_successfully }
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      NATS_URL: nats://nats:4222
      NATS_TOKEN: ${NATS_TOKEN:?make one with openssl rand -hex 32}
      # Each of these is passed on if it is set.
      ANTHROPIC_API_KEY:
      OPENAI_API_KEY:
      OTEL_EXPORTER_OTLP_ENDPOINT:
    volumes:
      # It has no name, so that each worker gets its own.
      - /var/lib/waggle
      - ./compose/config.yaml:/var/lib/waggle/config.yaml:ro
    # A worker needs up to 150 s to hand its work over.
    stop_grace_period: 160s
    cap_drop: [ALL]
    security_opt:
      - no-new-privileges:true
      # The sandbox makes namespaces, mounts in them, and needs a /proc of its own. Each default forbids one of those.
      - seccomp=unconfined
      - apparmor=unconfined
      - systempaths=unconfined

  nats:
    image: nats:2.15.1-alpine
    restart: unless-stopped
    command: [nats-server, --config, /etc/nats/waggle.conf]
    environment:
      NATS_TOKEN: ${NATS_TOKEN:?make one with openssl rand -hex 32}
    volumes:
      - nats:/data
      - ./compose/nats.conf:/etc/nats/waggle.conf:ro
    ports: ["127.0.0.1:4222:4222"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]
      interval: 5s
      start_period: 60s

  temporal:
    image: temporalio/server:1.32.1
    restart: unless-stopped
    depends_on:
      temporal-schema: { condition: service_completed_successfully }
    environment:
      DB: postgres12
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: temporal
      POSTGRES_PWD: ${POSTGRES_PASSWORD:?make one with openssl rand -hex 32}
      # By itself it would listen on only one of its two networks.
      BIND_ON_IP: 0.0.0.0
      DYNAMIC_CONFIG_FILE_PATH: /etc/temporal/waggle.yaml
    volumes:
      - ./compose/temporal.yaml:/etc/temporal/waggle.yaml:ro
    networks: [default, database]
    ports: ["127.0.0.1:7233:7233"]
    healthcheck:
      test: [CMD, nc, -z, 127.0.0.1, "7233"]
      interval: 5s
      start_period: 120s

  # It can be run again, and so it also brings the schema up to a newer image.
  temporal-schema:
    image: &temporal-tools temporalio/admin-tools:1.32.1
    depends_on:
      postgres: { condition: service_healthy }
    environment:
      SQL_PASSWORD: ${POSTGRES_PASSWORD:?make one with openssl rand -hex 32}
    networks: [database]
    entrypoint: [sh, -euc]
    command:
      - |
        prepare() {
          tool="temporal-sql-tool --plugin postgres12 --ep postgres -p 5432 -u temporal --db $$1"
          $$tool create
          $$tool setup-schema -v 0.0
          $$tool update-schema -d "/etc/temporal/schema/postgresql/v12/$$2/versioned"
        }
        prepare temporal temporal
        prepare temporal_visibility visibility

  # Temporal's port opens some time before it answers.
  temporal-namespace:
    image: *temporal-tools
    depends_on:
      temporal: { condition: service_healthy }
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    entrypoint: [sh, -euc]
    command:
      - |
        for attempt in $$(seq 60); do
          temporal operator namespace describe --namespace default && exit 0
          temporal operator namespace create --namespace default --retention 72h || sleep 2
        done
        exit 1

  postgres:
    image: postgres:16
    restart: unless-stopped
    # Each of Temporal's four services may open 30 connections.
    command: [postgres, -c, max_connections=200]
    environment:
      POSTGRES_USER: temporal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?make one with openssl rand -hex 32}
    volumes:
      - postgres:/var/lib/postgresql/data
    networks: [database]
    healthcheck:
      # Over TCP, because a server that is only there for the first set-up answers on the socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, temporal]
      interval: 5s
      start_period: 60s

networks:
  # A repository's set-up has the worker's network, so the database is on another.
  database:
    internal: true

volumes:
  nats:
  postgres:
