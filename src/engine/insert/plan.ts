import type { ChangePlan } from '../storage/store.js';

export interface WritePlan extends ChangePlan {
  /** What the statement reports as affected. */
  readonly rowCount: number;
}
