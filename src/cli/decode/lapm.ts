/** The user data in one direction of a V.42 link, without its repeats and its compression. */

import type { CharacterFormat } from "../../../codecs/character-format.js";
import { hasFcs } from "../../../codecs/hdlc.js";
import { BREAK, distance, emptyLapmFrame, MODULUS, readLapm } from "../../../codecs/lapm/frame.js";
import { readLapmXid, type LapmXid } from "../../../codecs/lapm/xid.js";
import { SYMBOL } from "../../core/circuit/circuit.js";
import { characterOf } from "../../core/l2r/characters.js";
import { breakMsOf } from "../../core/v42/breaks.js";
import type { FrameSink } from "../../core/v42/hdlc-receiver.js";
import { dictionaryOf, FROM_INITIATOR, isEmptyPromise, TO_INITIATOR } from "../../core/v42/parameters.js";
import { V42bisDecoder, type V42bisParameters } from "../../core/v42bis/index.js";
import type { Findings } from "./output.js";
import { ANY_DICTIONARY, inferDictionary } from "./v42bis.js";

/** N(S) is taken to have gone back, not forward, when it is further ahead than this. */
const FURTHEST_AHEAD = 32;

interface Field {
  readonly timeMs: number;
  readonly octets: Uint8Array;
}

/** The I frames from one start of the numbering to the next, counted without a modulus. */
type Run = (Field | undefined)[];

export class LapmReader implements FrameSink {
  /** A frame has shown that the link came up. An XID alone does not. */
  established = false;
  goodFrames = 0;
  badFrames = 0;
  readonly frames: object[] = [];

  private readonly received = emptyLapmFrame();
  private readonly runs: Run[] = [[]];
  private xid: { readonly fields: LapmXid; readonly offer: boolean } | undefined;
  private opened = false;
  private fcs = 2;
  private repeats = 0;
  private lastBreak = -1;

  constructor(
    private readonly originator: boolean,
    private readonly findings: Findings,
  ) {}

  damaged(): void {
    if (this.goodFrames > 0) this.badFrames++;
  }

  frame(octets: Uint8Array, length: number): void {
    const frame = this.received;
    const fcs = ([4, 2] as const).find((size) => hasFcs(octets, length, size));
    const common = {
      time: Math.round(this.findings.timeMs) / 1000,
      hex: Buffer.from(octets.subarray(0, length)).toString("hex"),
    };
    if (!fcs || !readLapm(octets, length - fcs, frame)) {
      if (this.goodFrames > 0) this.frames.push({ ...common, good: false });
      this.damaged();
      return;
    }
    const { type, pollFinal, numbered, ns, nr } = frame;
    const command = frame.cr === this.originator;
    const info = octets.slice(frame.start, frame.end);
    const xid = type === "XID" ? readLapmXid(info) : undefined;
    this.frames.push({
      ...common,
      ...{ good: true, type, command, pollFinal },
      ...(type === "I" && { ns }),
      ...(numbered && { nr }),
      xid,
    });
    this.goodFrames++;
    this.fcs = fcs;
    // V.42bis 5.1: a later XID does not change the compression.
    if (xid && !this.established) this.xid = { fields: xid, offer: command };
    else if (type === "I") this.keep(ns, info);
    else if (type === "UI") this.takeBreak(info);
    else if (type === "SABME") this.runs.push([]);
    else if (type === "DISC" || type === "DM" || type === "FRMR") this.findings.event(type);
    this.opened ||= !this.established && (type === "SABME" || type === "UA");
    this.established ||= numbered || type === "UA";
  }

  /** Once the recording has been read. */
  writeData(format: CharacterFormat): void {
    const { findings } = this;
    const runs = this.runs.filter((run) => run.length > 0);
    if (!this.opened && runs[0]) {
      findings.notes.push("the recording lacks the start of the link");
      runs[0] = runs[0].slice(runs[0].findIndex((field) => field !== undefined));
    }
    const dictionary = this.dictionary(runs[0] ?? []);
    findings.notes.push(
      `V.42 with a ${8 * this.fcs}-bit FCS: ${this.goodFrames} frames, ${this.repeats} of them repeats, and ${this.badFrames} damaged`,
      dictionary
        ? `V.42bis with ${dictionary.codewords} codewords and strings of up to ${dictionary.maxString}`
        : "no compression",
    );
    for (const run of runs) this.writeRun(run, format, dictionary);
  }

  private keep(ns: number, octets: Uint8Array): void {
    const run = this.runs.at(-1)!;
    const ahead = distance(run.length % MODULUS, ns);
    const back = ahead > FURTHEST_AHEAD && run.length + ahead >= MODULUS;
    const index = run.length + ahead - (back ? MODULUS : 0);
    if (run[index]) this.repeats++;
    else run[index] = { timeMs: this.findings.timeMs, octets };
  }

  private takeBreak(info: Uint8Array): void {
    const [first = 0, option = 0] = info;
    if ((first & 0x7f) !== BREAK.signal || first === this.lastBreak) return;
    this.lastBreak = first;
    this.findings.write(SYMBOL.breakEnd | breakMsOf(info, 0, info.length));
    if (option & BREAK.destructive) this.runs.push([]);
  }

  private dictionary(run: Run): V42bisParameters | undefined {
    const { xid } = this;
    if (xid && ((xid.fields.directions ?? 0) & (xid.offer ? FROM_INITIATOR : TO_INITIATOR)) === 0)
      return undefined;
    const stated = xid && dictionaryOf(xid.fields);
    if (xid && !xid.offer) return stated;
    // Until its first escape character, NUL, V.42bis leaves the data as it is.
    if (!run.some((field) => field?.octets.includes(0))) {
      if (stated) this.findings.notes.push("V.42bis was offered, but this direction does not show it in use");
      return undefined;
    }
    const hole = run.findIndex((field) => field === undefined);
    const octets = run.slice(0, hole < 0 ? undefined : hole).flatMap((field) => [...field!.octets]);
    return inferDictionary(octets, stated ?? ANY_DICTIONARY, !xid || isEmptyPromise(xid.fields));
  }

  private writeRun(run: Run, format: CharacterFormat, dictionary: V42bisParameters | undefined): void {
    const { findings } = this;
    const plain = { write: (octet: number): void => findings.write(characterOf(format, octet)) };
    const decoder = dictionary && new V42bisDecoder(dictionary, plain);
    for (const [index, field] of run.entries()) {
      findings.timeMs = field?.timeMs ?? findings.timeMs;
      for (const octet of field?.octets ?? []) (decoder ?? plain).write(octet);
      const fault = field
        ? decoder?.error && `V.42bis: ${decoder.error}`
        : `I frame ${index % MODULUS} is missing and was never repeated`;
      if (!fault) continue;
      // Without the dictionary, nothing after a fault can be read.
      findings.event(decoder ? `${fault}, so the data ends here` : fault);
      if (decoder) return;
    }
  }
}
