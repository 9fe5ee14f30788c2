/** Information elements made of octet groups, in which bit 8 marks a group's last octet (Q.931 4.5.1). */

export interface Field<Value> {
  readonly label: string;
  /** As the standard numbers it, such as "6a". */
  readonly octet: string;
  /** Bit 1 is the least significant. */
  readonly high: number;
  readonly low: number;
  readonly codes: Readonly<Record<number, Value>>;
}

export type FieldValue = string | number | boolean;
export type Layout = Readonly<Record<string, Field<FieldValue>>>;
export type Values<L extends Layout> = {
  readonly [Name in keyof L]?: (L[Name] extends Field<infer Value> ? Value : never) | undefined;
};

export interface Reading<Name = string> {
  readonly name: Name;
  readonly octet: string;
  readonly label: string;
  readonly code: number;
  /** Nothing for a code that is reserved. */
  readonly value: FieldValue | undefined;
}

export interface Element<L extends Layout> {
  readonly values: Values<L>;
  /** Every field of the octets that are there, in their order. */
  readonly readings: readonly Reading<keyof L>[];
}

const LAST = 0x80;
const SUFFIXES = ["", "a", "b", "c", "d", "e", "f", "g"];

export function field<const Value extends FieldValue>(
  label: string,
  octet: string,
  [high, low = high]: readonly [number, number?],
  codes: Readonly<Record<number, Value>>,
): Field<Value> {
  return { label, octet, high, low, codes };
}

export function flag(label: string, octet: string, bit: number): Field<boolean> {
  return field(label, octet, [bit], { 0: false, 1: true });
}

/** A group that the element's end cuts short counts as whole. */
export function splitGroups(contents: Uint8Array): number[][] {
  const groups: number[][] = [];
  contents.forEach((octet, i) => {
    if (i === 0 || contents[i - 1]! & LAST) groups.push([]);
    groups.at(-1)!.push(octet);
  });
  return groups;
}

/** Bits 7 and 6 of a group's first octet, which tell the optional groups apart. */
export function layerOf(group: readonly number[]): number {
  return (group[0]! >> 5) & 3;
}

/** `groups` is indexed by octet number. Octets that the layout does not know are passed over. */
export function readElement<L extends Layout>(
  layout: L,
  groups: Readonly<Record<number, readonly number[] | undefined>>,
): Element<L> {
  const readings = Object.entries(layout).flatMap(([name, { label, octet, high, low, codes }]) => {
    const bits = groups[parseInt(octet)]?.[SUFFIXES.indexOf(octet.slice(1))];
    if (bits === undefined) return [];
    const code = (bits & ((1 << high) - 1)) >> (low - 1);
    return [{ name, octet, label, code, value: codes[code] }];
  });
  return {
    readings,
    values: Object.fromEntries(readings.map(({ name, value }) => [name, value])) as Values<L>,
  };
}

/** Each group ends with the last octet that has a value. */
export function writeElement<L extends Layout>(layout: L, values: Values<L>): Uint8Array {
  const groups: number[][] = [];
  for (const [name, { label, octet, low, codes }] of Object.entries(layout)) {
    const value = values[name];
    if (value === undefined) continue;
    const code = Object.keys(codes).find((each) => codes[Number(each)] === value);
    if (code === undefined) throw new RangeError(`The ${label} has no code for ${String(value)}`);
    const group = (groups[parseInt(octet)] ??= []);
    const at = SUFFIXES.indexOf(octet.slice(1));
    while (group.length <= at) group.push(0);
    group[at]! |= Number(code) << (low - 1);
  }
  return Uint8Array.from(groups.flatMap((group) => [...group.slice(0, -1), group.at(-1)! | LAST]));
}

/** The first of the named fields that has a reserved code, as in "user rate 15". */
export function firstReserved<L extends Layout>(
  { readings }: Element<L>,
  names: readonly (keyof L)[],
): string | undefined {
  const found = readings.find(({ name, value }) => value === undefined && names.includes(name));
  return found && `${found.label} ${found.code}`;
}
