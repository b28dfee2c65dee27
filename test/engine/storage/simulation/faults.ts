import { AsyncLocalStorage } from 'node:async_hooks';
import { basename } from 'node:path';
import { systemError } from './disk.js';

const DEAD = systemError('EDEAD');
const NEED_ROOM = ['create', 'write', 'make folder'];

export function faultsOf(kind) {
  const mayFill = [...NEED_ROOM, 'rename', 'sync file'].includes(kind);
  return ['power cut', 'kill', 'EIO', ...(mayFill ? ['ENOSPC'] : []), ...(kind === 'write' ? ['short write'] : [])];
}

function fileKindOf(path) {
  const name = basename(path);
  if (name.includes('.torn-')) return 'torn';
  return /^(journal|manifest|catalog|rows|dropped|format|backup(?=\.json)|data(?=-))/.exec(name)?.[0] ?? 'folder';
}

export const nameOf = ({ phase, kind, file, fault }) => `${phase}: ${fault} at ${kind} (${file})`;

/** Decides which operations of a disk fail: the one that a seed is aimed at, and others by chance. */
export class Faults {
  /** What ended the process, until it is started again. Nothing changes the disk meanwhile. */
  death;
  /** The names of those that have struck, in order. */
  struck = [];
  /** Each as `phase: kind`. */
  seen = new Set();
  /** The share of operations that fail by chance. */
  rate = 0;
  target;
  /** A shared statement may be half applied if a journal's fsync and its retry both fail, so the retry is spared. */
  mayFailSync = true;
  #phases = new AsyncLocalStorage();
  #fullFor = 0;

  constructor(dice) {
    this.dice = dice;
  }

  /** No fault strikes work that has no phase. */
  during(phase, work) {
    return this.#phases.run(phase, work);
  }

  aimAt(target, passes) {
    this.target = { ...target, passes };
  }

  revive() {
    this.death = undefined;
    this.#fullFor = 0;
    this.mayFailSync = true;
  }

  stop() {
    this.#phases.disable();
  }

  interfere(kind, path) {
    if (this.death) throw DEAD;
    const phase = this.#phases.getStore();
    if (phase === undefined) return undefined;
    this.seen.add(`${phase}: ${kind}`);
    const operation = { phase, kind, file: fileKindOf(path) };
    if (!this.mayFailSync && kind === 'write' && operation.file === 'journal') return undefined;
    const fault = this.#choose(operation);
    if (fault !== undefined) return this.#strike({ ...operation, fault });
    if (this.#fullFor === 0 || !NEED_ROOM.includes(kind)) return undefined;
    this.#fullFor--;
    throw systemError('ENOSPC');
  }

  #choose({ phase, kind, file }) {
    const { target, dice } = this;
    if (kind.startsWith('sync') && !this.mayFailSync) return undefined;
    if (target?.phase === phase && target.kind === kind && target.file === file && target.passes-- === 0) {
      this.target = undefined;
      return target.fault;
    }
    // Only a write that failed is taken back.
    const isWanted = target?.phase === phase && target.kind === 'truncate' && kind === 'write' && dice.below(2) === 0;
    if (isWanted) return 'EIO';
    return dice.random() < this.rate ? dice.pick(faultsOf(kind)) : undefined;
  }

  #strike(strike) {
    const { kind, fault } = strike;
    this.struck.push(nameOf(strike));
    if (fault === 'power cut' || fault === 'kill') {
      this.death = fault;
      throw DEAD;
    }
    if (kind.startsWith('sync')) this.mayFailSync = false;
    if (fault !== 'EIO') this.#fullFor = this.dice.below(4);
    if (fault === 'short write') return 'short';
    throw systemError(fault);
  }
}
