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

volumes:
  pod:
