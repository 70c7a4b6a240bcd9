-- A small invented shop, for the compose file's MySQL service.
CREATE TABLE customers (
  id int PRIMARY KEY,
  name varchar(40) NOT NULL,
  city varchar(40),
  interests set('books', 'garden', 'music'),
  updated_at timestamp NOT NULL DEFAULT current_timestamp ON UPDATE current_timestamp
) COMMENT 'People who have ordered';

CREATE TABLE customer_phones (
  id int AUTO_INCREMENT PRIMARY KEY,
  customer_id int NOT NULL,
  phone varchar(20) NOT NULL,
  FOREIGN KEY (customer_id) REFERENCES customers (id)
);

CREATE TABLE orders (
  id int PRIMARY KEY,
  customer_id int NOT NULL,
  sku varchar(10) NOT NULL,
  total decimal(8, 2) NOT NULL,
  placed date NOT NULL,
  FOREIGN KEY (customer_id) REFERENCES customers (id)
);

INSERT INTO customers (id, name, city, interests) VALUES
  (1, 'Customer 1', 'Provo', 'books,music'),
  (2, 'Customer 2', 'Boise', 'garden'),
  (3, 'Customer 3', 'Provo', '');

INSERT INTO customer_phones (customer_id, phone) VALUES
  (1, '907-555-0100'), (1, '801-555-0101'), (2, '208-555-0102');

INSERT INTO orders VALUES
  (1, 1, 'BK-1', 24.00, '2024-03-01'),
  (2, 1, 'MU-1', 15.50, '2024-03-09'),
  (3, 2, 'GA-1', 39.90, '2024-04-02'),
  (4, 3, 'BK-1', 12.00, '2024-04-20');
