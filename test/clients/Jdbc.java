import java.io.StringReader;
import java.io.StringWriter;
import java.math.BigDecimal;
import java.net.URI;
import java.sql.*;
import java.time.*;
import java.util.*;
import org.postgresql.PGConnection;

/** Prints what pgjdbc reports of a database that holds shop.sql. Usage: java -cp postgresql.jar Jdbc.java URL */
public class Jdbc {
  static Connection connection;

  public static void main(String[] args) throws Exception {
    URI url = new URI(args[0]);
    String[] login = url.getUserInfo().split(":");
    connection = DriverManager.getConnection("jdbc:postgresql://127.0.0.1:" + url.getPort() + url.getPath(), login[0], login[1]);
    metadata();
    binaryValues();
    batches();
    fetchSize();
    editing();
    connection.close();
  }

  static void print(String title, ResultSet rows) throws SQLException {
    System.out.println("== " + title);
    while (rows.next()) {
      StringJoiner line = new StringJoiner(" | ");
      for (int i = 1; i <= rows.getMetaData().getColumnCount(); i++) {
        // Postgres has no estimates until it has analysed a table.
        if (Set.of("CARDINALITY", "PAGES").contains(rows.getMetaData().getColumnLabel(i).toUpperCase())) continue;
        Object value = rows.getObject(i);
        if (value instanceof java.sql.Array array) value = Arrays.toString((Object[]) array.getArray());
        line.add(value instanceof byte[] bytes ? Arrays.toString(bytes) : String.valueOf(value));
      }
      System.out.println(line);
    }
  }

  static void metadata() throws SQLException {
    DatabaseMetaData meta = connection.getMetaData();
    System.out.println(meta.getDatabaseProductName() + " " + meta.getDatabaseMajorVersion() + " " + meta.getMaxColumnNameLength()
        + " " + meta.getMaxColumnsInIndex() + " " + meta.getDefaultTransactionIsolation() + " " + connection.getSchema());
    System.out.println(new TreeSet<>(List.of(meta.getSQLKeywords().split(","))));
    print("schemas", meta.getSchemas(null, "s%"));
    for (String schema : List.of("public", "sales")) {
      print("tables", meta.getTables(null, schema, "%", null));
      print("columns", meta.getColumns(null, schema, "%", "%"));
      print("privileges", meta.getTablePrivileges(null, schema, "%"));
      print("types", meta.getUDTs(null, schema, "%", null));
      print("functions", meta.getFunctions(null, schema, "%"));
      print("procedures", meta.getProcedures(null, schema, "%"));
    }
    for (String table : List.of("people", "orders", "Odd Name")) {
      print("primary key", meta.getPrimaryKeys(null, null, table));
      print("imported keys", meta.getImportedKeys(null, null, table));
      print("exported keys", meta.getExportedKeys(null, null, table));
      print("indexes", meta.getIndexInfo(null, null, table, false, true));
      print("best row", meta.getBestRowIdentifier(null, null, table, 0, true));
    }
    print("column privileges", meta.getColumnPrivileges(null, "sales", "orders", "paid"));
    ResultSet types = meta.getTypeInfo();
    Set<String> known = new TreeSet<>();
    while (types.next()) if (types.getString(1).matches("_?(int4|numeric|uuid|mood)")) known.add(types.getString(1) + types.getInt(2));
    System.out.println(known);
    ResultSetMetaData result = connection.prepareStatement("SELECT o.*, p.name, p.mood, p.phones, 1 + 1 FROM sales.orders o, people p").getMetaData();
    for (int i = 1; i <= result.getColumnCount(); i++)
      System.out.println(List.of(result.getColumnName(i), result.getTableName(i), result.getColumnTypeName(i), result.getPrecision(i),
          result.getScale(i), result.isNullable(i), result.isAutoIncrement(i)));
  }

  /** The driver names a statement on its fifth run, and from then on asks for binary results. */
  static void binaryValues() throws SQLException {
    Object[] values = {(short) -7, 2147483647, Long.MIN_VALUE, 1.5f, 1e-300, new BigDecimal("-12345.67800"), true, "Zoë 😀",
        new byte[] {0, -1}, UUID.fromString("a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"), LocalDate.of(1969, 7, 20), LocalTime.of(23, 59, 1),
        LocalDateTime.of(2024, 2, 29, 1, 2, 3, 456000), OffsetDateTime.parse("2024-03-10T07:30-05:00"),
        connection.createArrayOf("int4", new Integer[] {1, null, 3}), connection.createArrayOf("text", new String[] {"a,b", "\"", null})};
    PreparedStatement echo = connection.prepareStatement("SELECT " + String.join(", ", Collections.nCopies(values.length, "?")));
    PreparedStatement read = connection.prepareStatement("SELECT * FROM people p JOIN sales.orders o ON o.person = p.id WHERE p.id = ANY (?) ORDER BY 1");
    for (int run = 1; run <= 7; run++) {
      for (int i = 0; i < values.length; i++) echo.setObject(i + 1, values[i]);
      print("echo " + run, echo.executeQuery());
      read.setArray(1, connection.createArrayOf("int4", new Integer[] {1, 2}));
      print("read " + run, read.executeQuery());
    }
  }

  static void batches() throws SQLException {
    connection.setAutoCommit(false);
    PreparedStatement insert = connection.prepareStatement("INSERT INTO people (name, email, phones) VALUES (?, ?, ?)", new String[] {"id"});
    for (int i = 0; i < 12; i++) {
      insert.setString(1, "Person " + i);
      insert.setString(2, i % 3 == 0 ? null : i + "@example.com");
      insert.setObject(3, "{555-010" + i + "}", Types.OTHER);
      insert.addBatch();
    }
    System.out.println(Arrays.toString(insert.executeBatch()));
    print("generated keys", insert.getGeneratedKeys());
    Savepoint before = connection.setSavepoint();
    try {
      insert.addBatch();
      insert.executeBatch();
    } catch (BatchUpdateException error) {
      System.out.println(error.getNextException().getMessage());
      connection.rollback(before);
    }
    connection.commit();
  }

  static void fetchSize() throws SQLException {
    Statement outer = connection.createStatement();
    outer.setFetchSize(700);
    ResultSet rows = outer.executeQuery("SELECT g FROM generate_series(1, 5000) g");
    long sum = 0;
    while (rows.next()) {
      sum += rows.getInt(1);
      if (rows.getInt(1) % 2000 == 0) print("between fetches", connection.createStatement().executeQuery("SELECT count(*) FROM people"));
    }
    System.out.println("sum " + sum);
    connection.commit();
    connection.setAutoCommit(true);
  }

  static void editing() throws Exception {
    Statement statement = connection.createStatement(ResultSet.TYPE_SCROLL_INSENSITIVE, ResultSet.CONCUR_UPDATABLE);
    ResultSet rows = statement.executeQuery("SELECT id, name FROM people WHERE id = 1");
    rows.next();
    rows.updateString("name", "Annie");
    rows.updateRow();
    var copy = connection.unwrap(PGConnection.class).getCopyAPI();
    System.out.println(copy.copyIn("COPY people (name) FROM STDIN", new StringReader("Copied\n")));
    StringWriter copied = new StringWriter();
    copy.copyOut("COPY (SELECT name, phones FROM people ORDER BY id) TO STDOUT (FORMAT csv)", copied);
    System.out.print(copied);
    connection.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
    System.out.println(connection.getTransactionIsolation() + " " + connection.isValid(5));
  }
}
