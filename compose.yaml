# Two replicas behind nginx and a worker, on PostgreSQL and Redis.
# Put POSTGRES_PASSWORD (letters and digits) in .env, then:
#   docker compose up --build --detach --wait
x-web: &web
  build: .
  restart: unless-stopped
  # The server gives its requests 25 s to finish.
  stop_grace_period: 30s
  # The site's own variables. Those below win over them.
  env_file: [{ path: .env, required: false }]
  environment:
    HOST: 0.0.0.0
    PORT: 3000
    DATABASE_URL: postgres://site:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres/site
    SESSION_STORE: redis
    REDIS_URL: redis://redis:6379
    JOBS_URL: redis://redis:6379/1
    JOBS_IN_SITE: 'false'
    TRUST_PROXY: uniquelocal
    ADMIN_PASSWORD: ${ADMIN_PASSWORD:-}
    WORKERS: ${WORKERS:-1}
  # Every replica needs the same uploads. On several machines, set FILES_URL to a bucket.
  volumes: ['files:/app/data']
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  web1: *web
  web2: *web

  # It runs the jobs and the schedules. For more, add --scale worker=3.
  worker:
    <<: *web
    command: ['haxite', 'worker']
    # It has no port to ask.
    healthcheck: { disable: true }

  proxy:
    image: nginx:stable-alpine
    restart: unless-stopped
    ports: ['${PROXY_PORT:-8080}:80']
    volumes: ['./deploy/nginx.conf:/etc/nginx/conf.d/default.conf:ro']
    depends_on:
      web1: { condition: service_healthy }
      web2: { condition: service_healthy }

  postgres:
    image: postgres:17-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: site
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes: ['postgres:/var/lib/postgresql/data']
    healthcheck:
      test: ['CMD', 'pg_isready', '--host=127.0.0.1', '--username=site']
      interval: 5s
      retries: 12

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: ['redis-server', '--appendonly', 'yes']
    volumes: ['redis:/data']
    healthcheck:
      test: ['CMD', 'redis-cli', 'ping']
      interval: 5s
      retries: 12

volumes:
  files:
  postgres:
  redis:
