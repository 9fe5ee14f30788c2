/**
 * The DMS link between a circuit and frames. The initiator opens it with ID and RAND, and the responder answers
 * with its own RAND. No frame closes it.
 */

import { CAUSE, type Cause } from "../../../../codecs/cause.js";
import {
  idWords,
  MODULUS,
  randWords,
  sizeOffered,
  unpackCharacters,
  WORDS,
  type Acknowledgement,
  type CharacterBits,
  type DmsFrame,
  type NumberedFrame,
} from "../../../../codecs/nmt/dms.js";
import type { CircuitEnd } from "../../circuit/circuit.js";
import { Packer } from "./packer.js";
import { DmsSender, type Content } from "./sender.js";

export interface LinkPlan {
  readonly role: "initiator" | "responder";
  /** The size that we ask for if we open the link. A responder takes the one that it is offered. */
  readonly characterBits: CharacterBits;
}

/** A responder that has heard nothing for this long opens the link itself. */
const INITIATIVE_MS = 3000;
/** For the link to open, and for a frame to be acknowledged. A fade or a channel switch takes a few seconds. */
const ANSWER_MS = 30_000;
const PAUSE_MS = 300_000;

/**
 * RAND's octets would seed the scrambler, which we lack. These fixed ones name the role that was planned, which
 * tells an echo from the peer when both ends open the link at once.
 */
const RAND_OCTETS = { initiator: [0x49, 0x57, 0x46], responder: [0x46, 0x57, 0x49] } as const;

const hasOctets = (frame: NumberedFrame, role: LinkPlan["role"]): boolean =>
  randWords(RAND_OCTETS[role], 8).every((word, i) => i === WORDS - 1 || word === frame.words[i]);

export class DmsLink {
  /** Known once the peer's RAND has come, and with it the link is open. */
  size: CharacterBits | undefined;
  /** We sent the ID. */
  leading = false;
  readonly packer: Packer;
  sender = this.newSender();
  goodFrames = 0;
  /** Good frames that were repeats, or came after a lost one. */
  outOfSequence = 0;
  pausesSent = 0;
  pausesReceived = 0;

  /** The D bit that we send, or -1 until it is known. */
  private d = -1;
  private control: Uint8Array[] = [];
  /** Frames accepted. */
  private received = 0;
  private owed = false;
  private busy = false;
  private nowMs = 0;
  /** When the peer last sent a numbered frame, last gave a reason to go on waiting, and last took a frame. */
  private heardAt = 0;
  private answeredAt = 0;
  private progressAt = 0;

  constructor(
    private readonly plan: LinkPlan,
    private readonly end: CircuitEnd,
  ) {
    this.packer = new Packer(end.toParty);
    if (plan.role === "initiator") this.lead();
  }

  get unconfirmed(): number {
    return this.sender.unconfirmed + this.packer.held;
  }

  /** Lets time pass, and gives the cause if a wait has run out. */
  step(ms: number): Cause | undefined {
    const now = (this.nowMs += ms);
    if (!this.leading && this.received === 0 && now - this.heardAt >= INITIATIVE_MS) this.lead();
    if (!this.size) return now < ANSWER_MS ? undefined : expired(this.whyNotOpen());
    this.controlFlow();
    if (this.sender.outstanding === 0) this.answeredAt = this.progressAt = now;
    if (now - this.answeredAt >= ANSWER_MS) {
      return expired(`The DMS peer acknowledged nothing for ${ANSWER_MS / 1000} s.`);
    }
    if (now - this.progressAt < PAUSE_MS) return undefined;
    return expired(`The DMS peer was not ready for data for ${PAUSE_MS / 1000} s.`);
  }

  /** The frame to send now, if any. An acknowledgement goes first. */
  next(): DmsFrame | undefined {
    if (!this.owed) return this.sender.next(this.d, this.nowMs);
    this.owed = false;
    return { type: this.busy ? "NR" : "RR", d: this.d, n: this.received % MODULUS };
  }

  receive(frame: DmsFrame): void {
    if ("words" in frame) this.numbered(frame);
    else if (frame.d === 1 - this.d) this.acknowledged(frame);
  }

  private newSender(): DmsSender {
    return new DmsSender((): Content | undefined => {
      const words = this.control.shift();
      return words ? { type: "CT", words, characters: 0 } : this.size && this.packer.next(this.size);
    });
  }

  private lead(): void {
    this.leading = true;
    this.d = 0;
    this.control = [idWords(), randWords(RAND_OCTETS[this.plan.role], this.plan.characterBits)];
  }

  /** Both ends have opened the link. We give way, except as the caller to a responder of our own kind, which will. */
  private mustGiveWay(frame: NumberedFrame): boolean {
    if (!this.leading || this.received > 0 || this.sender.answered || !sizeOffered(frame)) return false;
    return !hasOctets(frame, this.plan.role) && !hasOctets(frame, "responder");
  }

  private numbered(frame: NumberedFrame): void {
    if (frame.d === this.d) {
      if (!this.mustGiveWay(frame)) return;
      this.leading = false;
      this.control = [];
      this.sender = this.newSender();
      // Its ID could not be told from the echo of ours, and holds nothing that we need.
      if (frame.n === 1) this.received = 1;
    }
    this.d = 1 - frame.d;
    this.goodFrames++;
    this.heardAt = this.nowMs;
    this.owed = true;
    if (frame.n !== this.received % MODULUS) this.outOfSequence++;
    else if (frame.type === "CT" ? this.takeControl(frame) : this.takeData(frame)) this.received++;
  }

  private takeControl(frame: NumberedFrame): boolean {
    const offered = sizeOffered(frame);
    if (!offered || this.size) return true;
    // Eight bits need both ends. osmocom-analog answers 8 to an offer of 7, and then uses 7.
    this.size = this.leading && this.plan.characterBits === 7 ? 7 : offered;
    if (!this.leading) this.control = [randWords(RAND_OCTETS[this.plan.role], offered)];
    return true;
  }

  /** A peer that ignores NR loses nothing: a frame that finds no room is not acknowledged. */
  private takeData({ words }: NumberedFrame): boolean {
    const { fromParty, format } = this.end;
    if (!this.size || fromParty.free < WORDS) return false;
    const mask = (1 << format.dataBits) - 1;
    for (const character of unpackCharacters(words, this.size)) fromParty.write(character & mask);
    this.controlFlow();
    return true;
  }

  private acknowledged(frame: Acknowledgement): void {
    const { sender } = this;
    this.goodFrames++;
    if (frame.type === "NR" && !sender.paused) this.pausesReceived++;
    const progress = sender.acknowledge(frame);
    if (progress) this.progressAt = this.nowMs;
    if (progress || sender.paused) this.answeredAt = this.nowMs;
  }

  private controlFlow(): void {
    const { fromParty } = this.end;
    const busy = !fromParty.abandoned && fromParty.congested(this.busy);
    if (busy === this.busy) return;
    this.busy = busy;
    this.owed = true;
    if (busy) this.pausesSent++;
  }

  private whyNotOpen(): string {
    const within = `within ${ANSWER_MS / 1000} s`;
    return this.goodFrames === 0
      ? `No DMS frame came from the peer ${within}.`
      : `The DMS peer sends frames, but did not open the link with RAND ${within}.`;
  }
}

function expired(reason: string): Cause {
  return { value: CAUSE.recoveryOnTimerExpiry, reason };
}
