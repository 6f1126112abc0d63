# Hotovnist with PostgreSQL. Put POSTGRES_PASSWORD in a file named .env beside this one: see docs/operation/installing.md.
name: hotovnist

services:
  app:
    build: .
    image: hotovnist
    init: true
    restart: unless-stopped
    stop_grace_period: 20s
    depends_on:
      db:
        condition: service_healthy
    env_file: .env
    environment:
      # The password travels apart from the address, so no character in it needs escaping.
      DATABASE_URL: postgresql://hotovnist@db/hotovnist
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      HOTOVNIST_DATA: /data
    ports:
      - "${PUBLISH:-127.0.0.1:8000}:8000"
    volumes:
      - data:/data
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  db:
    image: postgres:17
    restart: unless-stopped
    stop_grace_period: 60s
    shm_size: 256mb
    environment:
      POSTGRES_DB: hotovnist
      POSTGRES_USER: hotovnist
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      POSTGRES_INITDB_ARGS: --data-checksums
    healthcheck:
      # Over TCP: while it creates the database, the image runs a temporary server on a socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=hotovnist, --dbname=hotovnist]
      interval: 5s
      timeout: 5s
      retries: 5
      start_period: 120s
    volumes:
      - database:/var/lib/postgresql/data

volumes:
  data:
  database:
