# `docker compose up` serves http://127.0.0.1:8050. See docs/deployment.md.
name: epidash

x-epidash: &epidash
  build: .
  init: true
  restart: unless-stopped
  environment:
    EPIDASH_HOME: /data
    EPIDASH_REDIS_URL: redis://redis:6379/0
  env_file:
    - path: .env
      required: false
  volumes:
    - home:/data
  depends_on:
    redis:
      condition: service_healthy

services:
  web:
    <<: *epidash
    command: ["epidash", "--host", "0.0.0.0", "--port", "8050"]
    ports:
      - "${EPIDASH_BIND:-127.0.0.1}:${EPIDASH_PORT:-8050}:8050"
    healthcheck:
      test: ["CMD", "python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1:8050'); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
      interval: 15s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *epidash
    command: ["epidash", "worker"]
    healthcheck:
      test: ["CMD", "epidash", "worker", "--check"]
      interval: 60s
      timeout: 30s
      start_period: 60s

  # It holds only messages on their way, so it keeps nothing on disk.
  redis:
    image: redis:7.4-alpine
    restart: unless-stopped
    command: ["redis-server", "--port", "6379", "--save", "", "--appendonly", "no"]
    healthcheck:
      test: ["CMD", "redis-cli", "-p", "6379", "ping"]
      interval: 5s
      timeout: 5s

volumes:
  home:
