import { seededRandom } from './random.js';

/** Seeded choices, for building texts and then damaging them. */
export class Texts {
  #random;

  constructor(seed) {
    this.#random = seededRandom(seed);
  }

  below(limit) {
    return Math.floor(this.#random() * limit);
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }

  /** From `min` to `max` results of `make`. */
  some(min, max, make) {
    return Array.from({ length: min + this.below(max - min + 1) }, (_, index) => make(index));
  }

  digits(min, max) {
    return this.some(min, max, () => this.below(10)).join('');
  }

  /** The text with a few characters cut, or one of `noise` put in, or its end cut off. */
  damaged(text, noise) {
    const characters = [...text];
    const at = this.below(characters.length + 1);
    const [cut, added] = this.pick([
      [1 + this.below(3), ''],
      [0, this.pick(noise)],
      [1, this.pick(noise)],
      [this.pick([0, 0, text.length]), this.pick(noise)],
    ]);
    return characters.toSpliced(at, cut, added).join('');
  }
}
