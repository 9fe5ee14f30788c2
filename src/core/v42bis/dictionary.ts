/**
 * The trees of strings (6.1), with adding (6.4) and recovery (6.5).
 *
 * Nodes are found through a hash table, because a node of binary data has up to 256 children to search.
 * It takes 8 bytes a codeword and 4 more for each of 2^N1: 6 KiB for 512 codewords, 24 KiB for 2048.
 */

import { checkParameters, N5, N6, sizeOf, type V42bisParameters } from "./parameters.js";

/** No string has this codeword, for it is a control codeword. */
export const NONE = 0;

const LENGTH_SHIFT = 24;
const KEY_MASK = (1 << LENGTH_SHIFT) - 1;
const EMPTY = 0;
/** 2^32 over the golden ratio: neighbouring characters land far apart. */
const SCATTER = 0x9e3779b1 | 0;

export class Dictionary {
  /** The next empty entry. */
  c1 = N5;

  /** From the top: the string's length (8 bits), its parent (16) and its last character (8). */
  private readonly nodes: Int32Array;
  private readonly childCounts: Uint16Array;
  private readonly buckets: Uint16Array;
  private readonly nextInBucket: Uint16Array;
  private readonly bucketShift: number;
  private readonly n2: number;
  private readonly n7: number;

  constructor(parameters: V42bisParameters) {
    checkParameters(parameters);
    this.n2 = parameters.codewords;
    this.n7 = parameters.maxString;
    this.nodes = new Int32Array(this.n2);
    this.childCounts = new Uint16Array(this.n2);
    this.nextInBucket = new Uint16Array(this.n2);
    const bucketBits = sizeOf(this.n2 - 1) + 1;
    this.buckets = new Uint16Array(1 << bucketBits);
    this.bucketShift = 32 - bucketBits;
    for (let root = N6; root < N5; root++) this.nodes[root] = (1 << LENGTH_SHIFT) | (root - N6);
  }

  /** 6.2. Only used entries are visited, so that a stream of RESET commands costs no more than data. */
  reset(): void {
    const { nodes, childCounts } = this;
    for (let node = N5; node < this.n2 && (node <= this.c1 || nodes[node] !== EMPTY); node++) {
      const key = nodes[node]! & KEY_MASK;
      this.buckets[this.bucketOf(key)] = NONE;
      childCounts[key >> 8] = 0;
      nodes[node] = EMPTY;
    }
    this.c1 = N5;
  }

  has(codeword: number): boolean {
    return codeword < this.n2 && this.nodes[codeword] !== EMPTY;
  }

  /** The codeword of `string` followed by `character`, or NONE. */
  find(string: number, character: number): number {
    const key = (string << 8) | character;
    let node = this.buckets[this.bucketOf(key)]!;
    while (node !== NONE && (this.nodes[node]! & KEY_MASK) !== key) node = this.nextInBucket[node]!;
    return node;
  }

  /** Adds a string that `find` has not found. Gives its codeword, or NONE if it would be too long (6.4 a). */
  add(string: number, character: number): number {
    const length = this.nodes[string]! >>> LENGTH_SHIFT;
    if (length === this.n7) return NONE;
    const node = this.c1;
    const key = (string << 8) | character;
    const bucket = this.bucketOf(key);
    this.nodes[node] = ((length + 1) << LENGTH_SHIFT) | key;
    this.nextInBucket[node] = this.buckets[bucket]!;
    this.buckets[bucket] = node;
    this.childCounts[string]!++;
    this.recover();
    return node;
  }

  /** Writes the characters of `string` at the start of `into`, and gives their number. */
  spell(string: number, into: Uint8Array): number {
    const length = this.nodes[string]! >>> LENGTH_SHIFT;
    for (let at = length - 1, node = string; at >= 0; at--) {
      const entry = this.nodes[node]!;
      into[at] = entry & 0xff;
      node = (entry & KEY_MASK) >> 8;
    }
    return length;
  }

  /** 6.5. The search ends, because a tree always has a leaf. */
  private recover(): void {
    let node = this.c1;
    do {
      if (++node === this.n2) node = N5;
    } while (this.childCounts[node] !== 0);
    this.c1 = node;
    if (this.nodes[node] !== EMPTY) this.detach(node);
  }

  private detach(leaf: number): void {
    const { buckets, nextInBucket } = this;
    const key = this.nodes[leaf]! & KEY_MASK;
    const bucket = this.bucketOf(key);
    let before = buckets[bucket]!;
    if (before === leaf) buckets[bucket] = nextInBucket[leaf]!;
    else {
      while (nextInBucket[before] !== leaf) before = nextInBucket[before]!;
      nextInBucket[before] = nextInBucket[leaf]!;
    }
    this.childCounts[key >> 8]!--;
    this.nodes[leaf] = EMPTY;
  }

  /** Strings with the same last character never collide, so no data can put more than 256 in a bucket. */
  private bucketOf(key: number): number {
    return (key >> 8) ^ (Math.imul(key & 0xff, SCATTER) >>> this.bucketShift);
  }
}
