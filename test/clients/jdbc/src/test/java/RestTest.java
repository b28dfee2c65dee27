import java.sql.*;

class RestTest extends DriverContract {
  RestTest() {
    super("TAOS-RS", "api_jdbc_rest", "");
  }

  /** Over REST the driver sends each row of a batch as a request. */
  @Override
  int batchSize() {
    return 20;
  }

  /** Over REST the driver leaves a binary value as it is in the JSON: hex in quotes. */
  @Override
  String hexOf(ResultSet rows, String label) throws SQLException {
    return new String(rows.getBytes(label)).replace("\"", "");
  }
}
