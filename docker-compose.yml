# The gateway following a seeded MySQL and Postgres, for trying things out. Only this machine can reach it.
services:
  gateway:
    build: .
    command: serve --host 0.0.0.0 --browser-host 0.0.0.0 --allow-plain
    environment:
      DIDGETS_PASSWORD: ${DIDGETS_PASSWORD:-didgets}
    ports: ['127.0.0.1:5433:5433', '127.0.0.1:8433:8433']
    volumes: ['pod:/data']
    healthcheck:
      test: test -f didgets.pod.server && didgets query 'SELECT 1'
      interval: 5s
      retries: 24

  import:
    build: .
    entrypoint: [sh, -ec]
    command:
      - |
        didgets import mysql://app:app@mysql/shop --fold customer_phones --replace --follow
        didgets import postgres://app:app@postgres/warehouse --replace --follow
    environment:
      DIDGETS_URL: postgres://postgres@gateway:5433/postgres
      PGPASSWORD: ${DIDGETS_PASSWORD:-didgets}
    depends_on:
      gateway: { condition: service_healthy }
      mysql: { condition: service_healthy }
      postgres: { condition: service_healthy }

  mysql:
    image: mariadb:10.11
    command: --log-bin=binlog --server-id=1 --binlog-format=ROW
    environment:
      MARIADB_RANDOM_ROOT_PASSWORD: '1'
      MARIADB_DATABASE: shop
      MARIADB_USER: app
      MARIADB_PASSWORD: app
    volumes:
      - ./docker/shop.mysql.sql:/docker-entrypoint-initdb.d/shop.sql:ro
      - ./docker/follow.mysql.sql:/docker-entrypoint-initdb.d/follow.sql:ro
    healthcheck:
      test: mariadb -h 127.0.0.1 -u app -papp shop -e 'SELECT 1 FROM orders'
      interval: 5s
      retries: 24

  postgres:
    image: postgres:15
    command: postgres -c wal_level=logical
    environment:
      POSTGRES_DB: warehouse
      POSTGRES_USER: app
      POSTGRES_PASSWORD: app
    volumes: ['./docker/warehouse.postgres.sql:/docker-entrypoint-initdb.d/warehouse.sql:ro']
    healthcheck:
      test: pg_isready -h 127.0.0.1 -U app -d warehouse
      interval: 5s
      retries: 24

  # `docker compose --profile cluster up` adds a Citus cluster. See docs/cluster.md.
  coordinator: &citus
    profiles: [cluster]
    image: citusdata/citus:13.0-pg15
    environment:
      POSTGRES_PASSWORD: citus
      # The nodes log in to one another with it.
      PGPASSWORD: citus
    healthcheck:
      test: pg_isready -h 127.0.0.1 -U postgres
      interval: 5s
      retries: 24
    volumes: ['coordinator:/var/lib/postgresql/data']

  worker1:
    <<: *citus
    volumes: ['worker1:/var/lib/postgresql/data']

  worker2:
    <<: *citus
    volumes: ['worker2:/var/lib/postgresql/data']

  add-workers:
    profiles: [cluster]
    image: citusdata/citus:13.0-pg15
    entrypoint: [psql, 'postgres://postgres:citus@coordinator/postgres', -v, ON_ERROR_STOP=1]
    command:
      - --command=SELECT citus_set_coordinator_host('coordinator', 5432)
      - --command=SELECT citus_add_node('worker1', 5432), citus_add_node('worker2', 5432)
    depends_on:
      coordinator: { condition: service_healthy }
      worker1: { condition: service_healthy }
      worker2: { condition: service_healthy }

volumes:
  coordinator:
  worker1:
  worker2:
  pod:
