import { Texts } from '../../support/texts.js';

export const NOISE = [...' ,="\\#.-\n\r\t\0`iufe0é😀{}[]:', '__proto__', '_ts', 'x'.repeat(200)];

const SUFFIXES = ['', '', 'i', 'i', 'u', 'f32', 'f64', 'i8', 'u8', 'i16', 'u32', 'i64'];
const EDGES = ['127', '128', '-129', '255', '4294967296', '9223372036854775807', '9199999999999999999', '-0', '1e3'];

/** Makes the lines and points of the schemaless protocols, most of them well-formed. */
export class Lines extends Texts {
  /** The fields of a line: each name has one kind of value. */
  shape() {
    const kinds = [...SUFFIXES, 'bool', 'text', 'L', 'B', 'G'];
    return [...new Set(this.some(1, 3, () => this.pick(kinds)))].map((kind) => ({
      key: this.pick(['v', 'a\\ b', 'é\\=']) + kind,
      kind,
    }));
  }

  value(kind) {
    if (kind === 'bool') return this.pick(['true', 'false', 't', 'F', 'TRUE']);
    if (kind === 'G') return 'G"POINT(1 2)"';
    if (!SUFFIXES.includes(kind)) {
      return `${kind === 'text' ? '' : kind}"${this.pick(['', 'ok', 'a b,c=d', '\\"', '\\\\', '温度', '\\x00ff'])}"`;
    }
    const digits = [
      this.digits(1, 2),
      this.digits(1, 2),
      `-${this.digits(1, 18)}`,
      `${this.digits(1, 2)}.${this.digits(0, 17)}`,
    ];
    return this.pick([...digits, this.pick(EDGES)]) + kind;
  }

  line(shape, timestamp = this.pick([this.digits(1, 13), `17${this.digits(17, 17)}`, `-${this.digits(1, 9)}`])) {
    const series = this.pick(['m', 'm,host=a', 'm,host=b,Rack=r\\ 1', 'm,host=a\\\\']);
    return `${series} ${shape.map(({ key, kind }) => `${key}=${this.value(kind)}`).join(',')} ${timestamp}`;
  }

  telnet() {
    const kind = this.pick(['', 'i32', 'bool', 'text']);
    return `${this.pick(['', 'put '])}m.${kind} 17${this.digits(8, 8)} ${this.value(kind)} host=${this.pick(['a', 'é'])}`;
  }

  json() {
    const [metric, value] = this.pick([
      ['number', this.below(100) / 8],
      ['text', this.pick(['', 'ok', '温度'])],
      ['typed', { value: this.below(200), type: 'tinyint' }],
    ]);
    const timestamp = this.pick([1_700_000_000, 1_700_000_000_123, 0, { value: 1_700_000_000, type: 's' }]);
    return JSON.stringify([{ metric, timestamp, value, tags: { host: this.pick(['a', 'b']), up: true } }]);
  }
}
