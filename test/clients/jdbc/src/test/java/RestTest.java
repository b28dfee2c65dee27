class RestTest extends DriverContract {
  RestTest() {
    super("TAOS-RS", "api_jdbc_rest");
  }

  /** Over REST the driver sends each row of a batch as a request. */
  @Override
  int batchSize() {
    return 20;
  }
}
