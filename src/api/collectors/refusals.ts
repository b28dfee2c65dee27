import { badPoint } from './series.js';

/** What becomes of the points of a request that cannot be stored. */
export interface Refusals {
  /** `position` counts lines or points from 1. The reason names the place. */
  add(position: number, reason: string, count?: number): void;
}

/** The first bad point fails its request. */
export const ALL_OR_NOTHING: Refusals = {
  add(_position: number, reason: string): never {
    throw badPoint(reason);
  },
};

/** Bad points are counted and left out, and their request goes on. */
export class RefusedPoints implements Refusals {
  count = 0;
  /** Of the one that stands first in the request. */
  firstReason = '';
  firstPosition = Number.POSITIVE_INFINITY;

  add(position: number, reason: string, count = 1): void {
    this.count += count;
    if (position >= this.firstPosition) return;
    this.firstPosition = position;
    this.firstReason = reason;
  }
}
