# cp .env.example .env, set POSTGRES_PASSWORD in it, then: docker compose up --build --detach
x-application: &application
  build: .
  init: true
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes: ["data:/data"]
  environment:
    FMEA_DATA_DIR: /data
    # The password goes beside the URL, so it needs no escaping.
    DATABASE_URL: postgresql://quorum@db:5432/quorum
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
    FMEA_BASE_URL: ${FMEA_BASE_URL:-}
    FMEA_TRUSTED_PROXIES: ${FMEA_TRUSTED_PROXIES:-}
    FMEA_SECRET_KEY: ${FMEA_SECRET_KEY:-}
    FMEA_TIME_ZONE: ${FMEA_TIME_ZONE:-UTC}
    EMAIL_URL: ${EMAIL_URL:-}
    FMEA_MAIL_FROM: ${FMEA_MAIL_FROM:-}
    FMEA_OIDC_ISSUER: ${FMEA_OIDC_ISSUER:-}
    FMEA_OIDC_CLIENT_ID: ${FMEA_OIDC_CLIENT_ID:-}
    FMEA_OIDC_CLIENT_SECRET: ${FMEA_OIDC_CLIENT_SECRET:-}
    FMEA_OIDC_NAME: ${FMEA_OIDC_NAME:-}
    FMEA_OIDC_NEW_ACCOUNTS: ${FMEA_OIDC_NEW_ACCOUNTS:-}
    FMEA_PASSWORD_SIGN_IN: ${FMEA_PASSWORD_SIGN_IN:-}
    FMEA_CA_FILE: ${FMEA_CA_FILE:-}
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}
  logging: &logging
    driver: json-file
    options: {max-size: 10m, max-file: "5"}

x-check-timing: &check-timing
  interval: 10s
  timeout: 8s
  retries: 3
  start_period: 30s

x-heartbeat: &heartbeat
  <<: *check-timing
  test: [CMD-SHELL, "find /tmp/heartbeat -mmin -1 | grep -q ."]

services:
  migrate:
    <<: *application
    command: [quorum-fmea, migrate, --no-input]
    restart: "no"
    depends_on:
      db: {condition: service_healthy}

  web:
    <<: *application
    command: [quorum-fmea, serve, --host, 0.0.0.0, --port, "8000", --workers, "${FMEA_WEB_WORKERS:-2}"]
    ports: ["${FMEA_BIND:-127.0.0.1}:${FMEA_PORT:-8000}:8000"]
    healthcheck:
      <<: *check-timing
      test:
        - CMD
        - python
        - -c
        - >-
          from http.client import HTTPConnection as Web; web = Web('127.0.0.1:8000');
          web.request('GET', '/healthz'); raise SystemExit(web.getresponse().status != 200)

  worker:
    <<: *application
    command: [quorum-fmea, worker, --no-sweep, --heartbeat, /tmp/heartbeat]
    healthcheck: *heartbeat

  sweep:
    <<: *application
    command: [quorum-fmea, sweep, --heartbeat, /tmp/heartbeat]
    healthcheck: *heartbeat

  db:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: quorum
      POSTGRES_DB: quorum
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes: ["database:/var/lib/postgresql/data"]
    logging: *logging
    healthcheck:
      <<: *check-timing
      # Over TCP: the server that sets up a new volume answers only on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, quorum]

  # Its messages are only hints, so it keeps nothing on disk and may drop them when full.
  redis:
    image: redis:7-bookworm
    restart: unless-stopped
    command: [redis-server, --save, "", --appendonly, "no", --maxmemory, 128mb, --maxmemory-policy, allkeys-lru]
    logging: *logging
    healthcheck:
      <<: *check-timing
      test: [CMD, redis-cli, -p, "6379", ping]

volumes:
  data:
  database:
