CREATE SCHEMA sales;
COMMENT ON SCHEMA sales IS 'Money coming in';
CREATE TYPE mood AS ENUM ('calm', 'eager', 'it''s complicated');
CREATE DOMAIN sales.amount AS numeric(10,2) DEFAULT 0 NOT NULL CHECK (VALUE >= 0);
CREATE SEQUENCE sales.tickets START 100 INCREMENT 10;
CREATE TABLE people (
  id serial PRIMARY KEY,
  name varchar(30) NOT NULL,
  email text UNIQUE,
  mood mood DEFAULT 'calm',
  phones text[] DEFAULT '{}',
  born date CHECK (born > '1900-01-01'),
  notes jsonb,
  token uuid,
  photo bytea,
  friend int REFERENCES people ON DELETE SET NULL
);
CREATE TABLE sales.orders (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  person int NOT NULL REFERENCES people ON UPDATE CASCADE DEFERRABLE,
  ticket int DEFAULT nextval('sales.tickets'),
  placed timestamptz(3) NOT NULL DEFAULT now(),
  quantity smallint NOT NULL DEFAULT 1,
  price sales.amount,
  total numeric GENERATED ALWAYS AS (quantity * price) STORED,
  weight float8,
  paid boolean DEFAULT false,
  code char(3),
  wait interval,
  CONSTRAINT once_a_moment UNIQUE (person, placed),
  CHECK (code IN ('A', 'B') AND quantity BETWEEN 1 AND 99)
);
CREATE TABLE "Odd Name" ("Key" int, part text, "select" real, PRIMARY KEY (part, "Key"));
CREATE INDEX people_lower_name ON people (lower(name), born DESC) WHERE email IS NOT NULL;
CREATE INDEX people_phones ON people USING gin (phones);
CREATE VIEW spending AS
  SELECT p.name, count(o.id) AS orders, sum(o.total) AS spent
  FROM people p LEFT JOIN sales.orders o ON o.person = p.id
  WHERE p.name NOT LIKE 'x%' GROUP BY p.name;
COMMENT ON TABLE people IS 'Everyone we know';
COMMENT ON COLUMN people.phones IS 'Newest first';
COMMENT ON VIEW spending IS 'By person';
COMMENT ON TYPE mood IS 'How they feel';
COMMENT ON INDEX people_phones IS 'For look-ups';
INSERT INTO people (name, email, mood, phones, born, notes, token, photo, friend) VALUES
  ('Ann', 'ann@example.com', 'eager', '{801-555-0100,"a,b"}', '1990-02-03', '{"a": [1, 2.50]}', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '\x00ff', NULL),
  (E'Zoë\t\\', NULL, 'it''s complicated', NULL, NULL, NULL, NULL, NULL, 1);
INSERT INTO sales.orders (person, placed, quantity, price, weight, paid, code, wait) VALUES
  (1, '2024-03-01 10:00:00.125+00', 2, 9.99, 0.1, true, 'A', '1 day 02:00'),
  (2, '2024-03-02 00:00:00+00', 1, 0, NULL, false, NULL, NULL);
INSERT INTO "Odd Name" VALUES (1, '', 1.5);
CREATE MATERIALIZED VIEW sales.daily AS SELECT placed::date AS day, sum(quantity) AS items FROM sales.orders GROUP BY 1;
GRANT SELECT ON people TO PUBLIC;
GRANT UPDATE (paid) ON sales.orders TO pg_monitor;
