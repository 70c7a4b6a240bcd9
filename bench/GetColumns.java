import java.net.URI;
import java.sql.*;

/** Prints the rows and the milliseconds of each of several calls of getColumns. Usage: GetColumns.java URL RUNS [SQL to run before each] */
public class GetColumns {
  public static void main(String[] args) throws Exception {
    URI url = new URI(args[0]);
    String[] login = url.getUserInfo().split(":");
    try (Connection connection = DriverManager.getConnection("jdbc:postgresql://127.0.0.1:" + url.getPort() + url.getPath(), login[0], login[1])) {
      for (int run = 0; run < Integer.parseInt(args[1]); run++) {
        if (args.length > 2) connection.createStatement().execute(args[2]);
        long start = System.nanoTime();
        int rows = 0;
        for (ResultSet columns = connection.getMetaData().getColumns(null, "public", "%", "%"); columns.next(); ) rows++;
        System.out.println(rows + " " + (System.nanoTime() - start) / 1e6);
      }
    }
  }
}
