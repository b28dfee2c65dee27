import type { Column, Constant, Expr } from './expr.js';

function argsOf(expr: Expr): readonly Expr[] {
  return 'args' in expr ? expr.args : [];
}

/** Rebuilds an expression from the top down. Where `replace` gives a substitute, it looks no deeper. */
export function rewrite(expr: Expr, replace: (part: Expr) => Expr | undefined): Expr {
  const substitute = replace(expr);
  if (substitute !== undefined) return substitute;
  return 'args' in expr ? { ...expr, args: expr.args.map((arg) => rewrite(arg, replace)) } : expr;
}

export function contains(expr: Expr, test: (part: Expr) => boolean): boolean {
  return test(expr) || argsOf(expr).some((arg) => contains(arg, test));
}

/** The outermost parts that pass a test, from left to right. */
export function findParts<Part extends Expr>(exprs: readonly Expr[], test: (part: Expr) => part is Part): Part[] {
  const found: Part[] = [];
  const visit = (part: Expr): void => {
    if (test(part)) found.push(part);
    else argsOf(part).forEach(visit);
  };
  exprs.forEach(visit);
  return found;
}

export function columnsIn(exprs: readonly Expr[]): Column[] {
  return findParts(exprs, (part) => part.kind === 'column');
}

/** Whether it reads a value of the query around its own. */
export function readsOuter(expr: Expr): boolean {
  return contains(expr, (part) => part.kind === 'outer');
}

export function hasOver(expr: Expr): boolean {
  return contains(expr, (part) => part.kind === 'call' && part.over !== undefined);
}

/** A call whose value its arguments in one row do not settle. */
function isUnsettledCall(expr: Expr): boolean {
  return expr.kind === 'call' && (expr.signature.kind !== 'scalar' || expr.signature.isVolatile === true);
}

/** Whether it has one value for the whole statement, known without reading a table. */
export function isRowless(expr: Expr): boolean {
  return !contains(expr, (part) => {
    return part.kind === 'column' || part.kind === 'outer' || part.kind === 'subquery' || isUnsettledCall(part);
  });
}

/** Whether it reads at least one column, and depends on nothing but the given ones. */
export function readsOnly(expr: Expr, columns: readonly Column[]): boolean {
  const isForeign = (part: Expr): boolean => (part.kind === 'column' ? !columns.includes(part) : isUnsettledCall(part));
  return contains(expr, (part) => part.kind === 'column') && !contains(expr, isForeign);
}

const sizes = new WeakMap<Expr, number>();

/** The operations and calls in it. One that is used twice counts twice. */
export function sizeOf(expr: Expr): number {
  if (!('args' in expr)) return 0;
  const size = sizes.get(expr) ?? argsOf(expr).reduce((sum, arg) => sum + sizeOf(arg), 1);
  sizes.set(expr, size);
  return size;
}

const fingerprints = new WeakMap<Expr, string>();

/** Equal for two expressions that compute the same thing in the same way. */
export function fingerprint(expr: Expr): string {
  if (expr.kind === 'column' || expr.kind === 'outer') return `#${expr.id}`;
  let print = fingerprints.get(expr);
  if (print === undefined) {
    const { name, length, digits = length, scale = '' } = expr.type;
    print = `${headOf(expr)}:${name}${digits}.${scale}(${argsOf(expr).map(fingerprint).join()})`;
    fingerprints.set(expr, print);
  }
  return print;
}

function headOf(expr: Exclude<Expr, { kind: 'column' | 'outer' }>): string {
  switch (expr.kind) {
    case 'constant':
      return spellConstant(expr);
    case 'operation':
      return expr.operator;
    case 'call': {
      const { signature, distinct, isCompanion, over, offset } = expr;
      const place = signature.isVolatile || over ? `@${offset}` : '';
      return `${signature.name}${distinct ? ' distinct' : ''}${isCompanion ? ' companion' : ''}${place}`;
    }
    case 'windowEdge':
      return expr.edge;
    case 'subquery':
      return `subquery ${expr.result.id}`;
  }
}

function spellConstant({ value, duration }: Constant): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  return `${value}${duration?.unit ?? ''}`;
}
