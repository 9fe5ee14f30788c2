/** What a parsed procedure consists of (Doc 900-5, 2.1.1.3). */

import type { Place } from "./tokens.js";

/** A frame or an on/off signal. The arguments, as in 5a(L=3), hold for this use alone, and "?" is any value. */
export interface Item {
  readonly kind: "frame" | "signal";
  readonly name: string;
  readonly args: Readonly<Record<string, number | "?">>;
  readonly place: Place;
}

/** N, U and P. P sets both. */
export interface Count {
  least?: number;
  most?: number;
}

/** T or G. */
export interface Transmission extends Count {
  frame?: Item;
  readonly gap: boolean;
  readonly actions: string[];
  filler?: Item;
  bits?: number;
  /** The first and last inverted bit of each burst, counted from 1. */
  readonly bursts: [number, number][];
  mark?: number;
}

export interface Response extends Count {
  readonly item: Item;
  mask?: number;
  mark?: number;
}

/** Alternatives ("or") of responses that must all come ("&"). */
export type Expectation = readonly (readonly Response[])[];

export interface Branch {
  readonly expectation: Expectation;
  readonly body: readonly Statement[];
}

export interface Step {
  readonly kind: "step";
  readonly place: Place;
  transmission?: Transmission;
  /** W is one branch with no body. I gives one for each response. */
  readonly branches: Branch[];
  /** I - */
  otherwise?: readonly Statement[];
  readonly undesired: Item[];
  /** E and D, in frame periods. */
  waitingTime?: number;
  delay?: number;
}

export type MarkPart = "start" | "end" | "last" | "count";

export type Expression =
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "variable"; readonly name: string; readonly place: Place }
  | { readonly kind: "mark"; readonly mark: number; readonly part: MarkPart }
  | { readonly kind: "count"; readonly item: Item; readonly from?: Expression; readonly to?: Expression }
  | { readonly kind: "+" | "-" | "*" | "/" | "MOD"; readonly left: Expression; readonly right: Expression };

export interface Check {
  readonly kind: "check";
  readonly place: Place;
  readonly text: string;
  readonly value: Expression;
  readonly least?: Expression;
  readonly most?: Expression;
  /** The limit itself fails, as with < and >. */
  readonly strict: boolean;
}

/** What is done to the test object or the path to it, outside the frames. */
export type Operation =
  | { readonly name: "DIAL" | "KEY" | "MS"; readonly text: string }
  | { readonly name: "COUNTRY"; readonly value: number | "Y1" }
  | { readonly name: "RF" | "FADING"; readonly value: number | "OFF" | "ON" };

export type Statement =
  | Step
  | Check
  | ({ readonly place: Place } & (
      | { readonly kind: "set"; readonly name: string; readonly value: number | "+" | "-" | "?" | "TC" }
      | { readonly kind: "operation"; readonly operation: Operation }
      | { readonly kind: "execute"; readonly name: string }
      | { readonly kind: "repeat"; readonly times: number; readonly body: readonly Statement[] }
      | { readonly kind: "wait"; readonly duration: Expression }
      | { readonly kind: "mark"; readonly mark: number }
      | { readonly kind: "digits"; readonly send: boolean }
      | { readonly kind: "let"; readonly name: string; readonly value: Expression }
      | { readonly kind: "mask"; readonly number: number; readonly digits: string }
    ));

export const OBJECTS = ["MS", "MS-A", "MS-B", "MS-AS", "HMS", "PMS", "COIN-BOX", "MTX"] as const;
export type TestObject = (typeof OBJECTS)[number];

export interface Procedure {
  readonly name: string;
  readonly place: Place;
  /** A test has one, and a part that only others execute has none. */
  readonly title?: string;
  /** It has no heading, and is called after its file. */
  readonly unnamed?: true;
  readonly object?: TestObject;
  /** The one system that it is for. */
  readonly system?: 450 | 900;
  /** The base stations that it needs lines to. */
  readonly stations?: number;
  /** It plays the exchange's subscriber with priority. */
  readonly priority?: true;
  readonly body: readonly Statement[];
}

/** Sixteen digits, each a value or a parameter's name, or else the bits on the line. */
export type UserFrame = { readonly digits: readonly (number | string)[] } | { readonly bits: Uint8Array };

export interface ProcedureFile {
  readonly procedures: Procedure[];
  readonly frames: Map<string, UserFrame>;
  /** Tests of the document that are not here, and why. */
  readonly omitted: { readonly name: string; readonly reason: string }[];
}
