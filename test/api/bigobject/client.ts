import { parseAnswer } from '../../support/client.js';

/** A client of BigObject's API, with the credentials of a REST `Client`. */
export class BigObject {
  constructor(client, workspace) {
    this.client = client;
    this.workspace = workspace;
  }

  async api(stmt, params) {
    const response = await this.client.post('/api', JSON.stringify({ stmt, params, workspace: this.workspace }));
    return parseAnswer(await response.text());
  }

  /** The chunks of the answer. */
  async cmd(Stmt, Opts) {
    const response = await this.client.post('/cmd', JSON.stringify({ Stmt, Opts, Workspace: this.workspace }));
    return (await response.text()).trimEnd().split('\n').map(parseAnswer);
  }

  /** Runs statements that must succeed, and returns the results of the last. */
  async run(...statements) {
    let answer;
    for (const statement of statements) {
      answer = await this.api(statement);
      if (answer.retcode !== 0) throw new Error(`${answer.errmsg}\n  in: ${statement.slice(0, 500)}`);
    }
    return answer.results;
  }

  async error(statement) {
    const { retcode, errmsg } = await this.api(statement);
    if (retcode < 0) return errmsg;
    throw new Error(`expected a refusal of: ${statement.slice(0, 500)}`);
  }
}
