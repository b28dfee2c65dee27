import static org.junit.jupiter.api.Assertions.*;

import com.zaxxer.hikari.HikariDataSource;
import java.sql.*;
import java.util.*;
import java.util.stream.IntStream;
import org.junit.jupiter.api.*;

/** What must work over either transport. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class DriverContract {
  static final long T0 = 1_700_000_000_123L;
  static final byte[] POINT = HexFormat.of().parseHex("0101000000000000000000f03f0000000000000040");
  static final String COLUMNS = """
      ts TIMESTAMP, b BOOL, i8 TINYINT, i16 SMALLINT, i32 INT, i64 BIGINT,
      u8 TINYINT UNSIGNED, u16 SMALLINT UNSIGNED, u32 INT UNSIGNED, u64 BIGINT UNSIGNED,
      f FLOAT, d DOUBLE, s VARCHAR(20), n NCHAR(8), raw VARBINARY(8), g GEOMETRY(50)""";
  static final String PLAIN_COLUMNS = "ts, b, i8, i16, i32, i64, u8, u16, u32, u64, f, d, s, n";
  static final int COLUMN_COUNT = 16;

  final String server;
  final String database;
  final String options;
  Connection connection;

  DriverContract(String scheme, String database, String options) {
    this.options = "?user=root" + options;
    this.server = "jdbc:" + scheme + "://127.0.0.1:" + System.getenv("TIDEGATE_PORT") + "/";
    this.database = database;
  }

  @BeforeAll
  void createDatabase() throws SQLException {
    try (Connection first = DriverManager.getConnection(server + options, "root", "taosdata")) {
      first.createStatement().execute("DROP DATABASE IF EXISTS " + database);
      first.createStatement().execute("CREATE DATABASE " + database + " KEEP 36500 VGROUPS 1");
    }
    connection = DriverManager.getConnection(server + database + options, "root", "taosdata");
    update("CREATE STABLE typed (" + COLUMNS + ") TAGS (site NCHAR(8), floor INT)");
    update("CREATE TABLE d1 USING typed TAGS ('北京', 3)");
  }

  @AfterAll
  void dropDatabase() throws SQLException {
    update("DROP DATABASE " + database);
    connection.close();
  }

  int update(String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      return statement.executeUpdate(sql);
    }
  }

  List<String> column(String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      ResultSet rows = statement.executeQuery(sql);
      return column(rows, rows.getMetaData().getColumnLabel(1));
    }
  }

  static List<String> column(ResultSet rows, String label) throws SQLException {
    List<String> values = new ArrayList<>();
    while (rows.next()) values.add(rows.getString(label));
    return values;
  }

  /** The table has a row with a value of every type, then a row of NULLs. */
  void assertHasEveryType(String table) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      ResultSet rows = statement.executeQuery("SELECT " + (readsBinaryTypes() ? "*" : PLAIN_COLUMNS) + " FROM " + table);
      assertTrue(rows.next());
      assertEquals(T0, rows.getTimestamp("ts").getTime());
      List<String> texts = new ArrayList<>();
      for (int index = 2; index <= 14; index++) texts.add(rows.getString(index));
      assertEquals(
          "true -128 -32768 -2147483648 9223372036854775807 255 65535 4294967295 18446744073709551615 1.5 0.1 Zoë 温度🌊",
          String.join(" ", texts));
      if (readsBinaryTypes()) {
        assertEquals("00ff", hexOf(rows, "raw"));
        assertEquals(HexFormat.of().formatHex(POINT), hexOf(rows, "g"));
      }
      assertTrue(rows.next());
      for (int index = 2; index <= rows.getMetaData().getColumnCount(); index++) assertNull(rows.getObject(index));
      assertFalse(rows.next());
    }
  }

  @Test
  void writesAndReadsEveryType() throws SQLException {
    assertEquals(1, update("INSERT INTO d1 VALUES (" + T0 + ", true, -128, -32768, -2147483648, 9223372036854775807, "
        + "255, 65535, 4294967295, 18446744073709551615, 1.5, 0.1, 'Zoë', '温度🌊', '\\x00ff', 'POINT (1 2)')"));
    update("INSERT INTO d1 (ts) VALUES (" + (T0 + 1) + ")");
    assertHasEveryType("d1");
  }

  @Test
  void readsJsonTags() throws SQLException {
    update("CREATE STABLE j (ts TIMESTAMP, v INT) TAGS (info JSON)");
    update("INSERT INTO j1 USING j TAGS ('{\"k\":\"é\"}') VALUES (now, 1)");
    assertEquals(List.of("{\"k\":\"é\"}"), column("SELECT info FROM j"));
  }

  @Test
  void preparesBatchesAndQueries() throws SQLException {
    update("CREATE TABLE notes (ts TIMESTAMP, v INT, note VARCHAR(20))");
    try (PreparedStatement insert = connection.prepareStatement("INSERT INTO notes VALUES (?, ?, ?)")) {
      for (int row = 0; row < batchSize(); row++) {
        insert.setTimestamp(1, new Timestamp(T0 + row));
        insert.setInt(2, row);
        insert.setString(3, "l'été " + row);
        insert.addBatch();
      }
      insert.executeBatch();
    }
    assertEquals(batchSize(), column("SELECT note FROM notes").size());
    try (PreparedStatement query = connection.prepareStatement("SELECT v FROM notes WHERE ts >= ? AND note = ?")) {
      query.setTimestamp(1, new Timestamp(T0 + 5));
      query.setString(2, "l'été 7");
      assertEquals(List.of("7"), column(query.executeQuery(), "v"));
    }
  }

  /** The oldest driver knows neither VARBINARY nor GEOMETRY. */
  static boolean readsBinaryTypes() {
    return !"3.2.5".equals(System.getProperty("driver"));
  }

  abstract int batchSize();

  abstract String hexOf(ResultSet rows, String label) throws SQLException;

  @Test
  void describesTheDatabase() throws SQLException {
    DatabaseMetaData meta = connection.getMetaData();
    assertTrue(meta.getDatabaseProductVersion().startsWith("3."));
    assertTrue(column(meta.getCatalogs(), "TABLE_CAT").contains(database));
    assertTrue(column(meta.getTables(database, null, "%", null), "TABLE_NAME").containsAll(List.of("typed", "d1")));
    assertEquals(List.of("d1"), column(meta.getTables(database, null, "d1", new String[] {"TABLE", "VIEW"}), "TABLE_NAME"));
    assertEquals(COLUMN_COUNT + 2, column(meta.getColumns(database, null, "typed", null), "COLUMN_NAME").size());
    assertTrue(column(meta.getColumns(database, null, null, null), "COLUMN_NAME").containsAll(List.of("u64", "site")));
    assertEquals(List.of("ts"), column(meta.getPrimaryKeys(database, null, "typed"), "COLUMN_NAME"));
  }

  @Test
  void servesAPool() throws SQLException {
    update("CREATE TABLE pooled (ts TIMESTAMP, v INT)");
    try (HikariDataSource pool = new HikariDataSource()) {
      pool.setJdbcUrl(server + database + options + "&password=taosdata");
      pool.setMaximumPoolSize(4);
      IntStream.range(0, 100).parallel().forEach(row -> assertDoesNotThrow(() -> {
        try (Connection pooled = pool.getConnection(); Statement statement = pooled.createStatement()) {
          assertTrue(pooled.isValid(30));
          statement.executeUpdate("INSERT INTO pooled VALUES (" + (T0 + row) + ", 1)");
        }
      }));
    }
    assertEquals(List.of("100"), column("SELECT sum(v) FROM pooled"));
  }

  /** Applications create a supertable when an INSERT fails with these words. */
  @Test
  void namesAMissingSupertable() {
    SQLException refusal = assertThrows(SQLException.class, () -> update("INSERT INTO a1 USING a TAGS (1) VALUES (now, 1)"));
    assertTrue(refusal.getMessage().contains("Table does not exist"), refusal.getMessage());
  }

  @Test
  void reportsErrors() {
    SQLException refusal = assertThrows(SQLException.class, () -> column("SELECT absent FROM d1"));
    assertEquals(0x2602, refusal.getErrorCode());
    assertTrue(refusal.getMessage().contains("absent"));
    assertThrows(SQLException.class, () -> DriverManager.getConnection(server + database + options, "root", "wrong"));
  }
}
