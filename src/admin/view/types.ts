/** What the API gives, as openapi.ts describes it. The page compiles this folder too, so it imports nothing. */

export type Side = "mobile" | "fixed";

/** ISO 8601, UTC. */
export type Time = string;

export interface Peer {
  readonly name: string;
  readonly address: string;
  readonly state: "up" | "down" | "unknown";
  readonly reason: string;
  readonly since: Time;
  readonly calls: number;
  readonly maxCalls: number | null;
  readonly registration: { readonly state: string; readonly reason: string } | null;
}

export interface Station {
  readonly name: string;
  readonly channels: readonly {
    readonly number: number;
    readonly use: string;
    readonly state: string;
    /** RTP is coming from the base station. */
    readonly up: boolean;
    readonly problem: string | null;
  }[];
}

export interface Status {
  readonly version: string;
  readonly now: Time;
  readonly startedAt: Time;
  /** Why /healthz gives 503. */
  readonly problem: string | null;
  /** Everything else that needs an operator, a sentence each. */
  readonly warnings: readonly string[];
  readonly calls: {
    readonly live: number;
    readonly limit: number | null;
    readonly completed: number;
    readonly failed: number;
  };
  readonly modems: { readonly inUse: number; readonly size: number };
  readonly workers: {
    readonly running: readonly { readonly calls: number; readonly load: number; readonly lateMs: number }[];
    readonly deaths: number;
  };
  readonly mscs: readonly Peer[];
  readonly trunks: readonly Peer[];
  readonly stations: readonly Station[];
  readonly records: {
    readonly problem: string | null;
    readonly waiting: number;
    readonly lost: number;
  } | null;
  readonly log: { readonly problem: string | null; readonly lost: number };
  /** The last reload of the configuration. */
  readonly reload: {
    readonly at: Time;
    readonly problem: string | null;
    readonly needRestart: readonly string[];
  } | null;
}

export type Outcome = "live" | "completed" | "failed";

export interface CallSummary {
  readonly id: string;
  readonly outcome: Outcome;
  /** The phase of call control. */
  readonly state: string;
  readonly calling: string;
  readonly called: string;
  readonly bearer: string;
  readonly from: string;
  readonly to: string | null;
  readonly startedAt: Time;
  readonly answeredAt: Time | null;
  readonly endedAt: Time | null;
  /** The last line that the call logged before its end. */
  readonly progress: string;
  /** Known from when the first side leaves. */
  readonly ending: {
    readonly by: Side | "gateway";
    readonly cause: number;
    readonly causeName: string;
    readonly reason: string;
    /** Why the call failed, where `reason` sounds like a normal end. */
    readonly verdict: string | null;
  } | null;
}

export interface CallList {
  readonly now: Time;
  readonly calls: readonly CallSummary[];
  /** How many matched, before the limit. */
  readonly matched: number;
}

/** A rung of the ladder: a message, or a line of the call's log. */
export type Step = { readonly at: Time; readonly text: string } & (
  | { readonly kind: "note" }
  | {
      readonly kind: "message";
      readonly side: Side;
      readonly direction: "in" | "out";
      readonly protocol: string;
      /** The text of a SIP message, or the fields of an MNCC one. */
      readonly content: string | null;
    }
);

export interface RtpFigures {
  readonly sent: number;
  readonly received: number;
  readonly lostMs: number;
  readonly late: number;
  readonly ignored: number;
  readonly restarts: number;
  readonly jitterMs: number;
  readonly clockPpm: number;
  readonly foreign?: number;
  readonly peer?: {
    readonly lostPackets: number;
    readonly jitterMs: number;
    readonly roundTripMs?: number | undefined;
  };
}

export interface SideFigures {
  readonly delivered: number;
  readonly undelivered: number;
  readonly parityErrors: number;
  readonly leg: Readonly<Record<string, number | string>>;
  readonly rtp?: RtpFigures;
  readonly buffer?: { readonly length: number; readonly capacity: number };
  readonly lines?: Readonly<Record<"established" | "sa" | "sb" | "x", boolean>>;
}

export interface SideDetail {
  /** The kind of leg, such as "non-transparent", "modem" or "tcp". */
  readonly leg: string | null;
  /** The party's RTP: its codec and address. */
  readonly codec: string | null;
  readonly address: string | null;
  readonly figures: SideFigures | null;
}

export interface CallDetail extends CallSummary, Readonly<Record<Side, SideDetail>> {
  readonly now: Time;
  readonly imsi: string | null;
  readonly caller: Side;
  /** What the figures say is wrong, a sentence each. */
  readonly findings: readonly string[];
  readonly ladder: readonly Step[];
  /** Steps from the middle of a long call that were not kept. */
  readonly omitted: number;
}

export interface LineSignal {
  readonly received: readonly number[] | null;
  readonly sent: readonly number[] | null;
  readonly constellation: readonly (readonly [number, number])[];
}

export type CallSignal = Readonly<Record<Side, LineSignal | null>>;

export interface Capture {
  readonly id: string;
  readonly state: "waiting" | "running" | "done";
  readonly call: string | null;
  readonly number: string | null;
  readonly userData: boolean;
  readonly packets: number;
  /** The size of its file. */
  readonly octets: number;
  /** Why it is done, as a sentence. */
  readonly reason: string | null;
}
