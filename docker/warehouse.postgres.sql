-- The shop's stock, for the compose file's Postgres service.
CREATE TYPE department AS ENUM ('books', 'garden', 'music');

CREATE TABLE products (
  sku text PRIMARY KEY,
  name text NOT NULL,
  department department NOT NULL,
  shelves text[] NOT NULL
);

INSERT INTO products VALUES
  ('BK-1', 'Field guide', 'books', '{A1,A2}'),
  ('GA-1', 'Watering can', 'garden', '{C4}'),
  ('MU-1', 'Guitar strings', 'music', '{B2,C4}');
