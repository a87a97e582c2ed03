# Moim with its own Postgres and Redis. Settings go in .env: see docs/operations.md.
name: moim

services:
  moim:
    build: .
    env_file: .env
    environment:
      MOIM_DATABASE_URL: postgresql://moim:${POSTGRES_PASSWORD}@postgres/moim
      MOIM_REDIS_URL: redis://redis
    ports: ["127.0.0.1:8000:8000"]
    volumes: ["files:/data"]
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    init: true
    # Workers drain for up to 10 seconds, which is all that Docker would wait.
    stop_grace_period: 30s
    restart: unless-stopped

  postgres:
    image: postgres:16
    environment:
      POSTGRES_USER: moim
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in .env, as letters and digits}
    volumes: ["postgres:/var/lib/postgresql/data"]
    shm_size: 256m
    healthcheck:
      # Over TCP, because the server that the image first starts to set itself up has only a socket.
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "moim"]
      interval: 2s
      retries: 30
    restart: unless-stopped

  redis:
    image: redis:7
    command: ["redis-server", "--save", ""]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  files:
  postgres:
