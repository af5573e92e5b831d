# Put POSTGRES_PASSWORD in a file called .env beside this one, then: docker compose up --build
# docs/operations.md has the rest.

x-traza: &traza
  build: .
  restart: unless-stopped
  init: true
  environment:
    DATABASE_URL: postgresql://traza@postgres:5432/traza
    # Apart from the address, so that a password needs no escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
    TRAZA_URL: ${TRAZA_URL:-}
    TRAZA_HOSTS: ${TRAZA_HOSTS:-}
    TRAZA_MOST_TRIALS: ${TRAZA_MOST_TRIALS:-}
    TRAZA_MOST_JOBS: ${TRAZA_MOST_JOBS:-}
    TRAZA_LEASE_SECONDS: ${TRAZA_LEASE_SECONDS:-}
  volumes:
    - data:/data

services:
  web:
    <<: *traza
    command: [traza, serve, --host, 0.0.0.0, --port, "8000"]
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz', timeout=5)"]
      interval: 10s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *traza
    command: [traza, worker]
    depends_on:
      # The web service migrates the database.
      web: { condition: service_healthy }
    healthcheck:
      test: [CMD-SHELL, "celery --app traza.celery inspect ping --timeout 10 --destination celery@$$(hostname)"]
      interval: 60s
      timeout: 30s
      start_period: 30s

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: traza
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, traza]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    # It carries only wake-ups, so it keeps nothing on disk. Only the other services can reach it.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 5s
      retries: 12

volumes:
  data:
  postgres:
