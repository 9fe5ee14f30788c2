import { framesIn, NaiveMobile } from "../support/naive-mobile.js";

const X_BITS = [1, 5];

/** 9600 bit/s 8N1. It accepts the deleted stop bits with which RA0 works off a backlog, as after a stall of a second. */
export class V14Mobile extends NaiveMobile {
  /** X going OFF for such a backlog does not make it deaf. */
  receive(block) {
    const frames = framesIn(block, this.rate);
    if (!frames) this.faults.push("a packet without V.110 frames");
    for (const { data, status } of frames ?? []) {
      this.networkOn = status.every((bit, i) => bit === 0 || X_BITS.includes(i));
      if (this.networkOn && this.on) this.heard.push(...data);
    }
    this.readCharacters();
  }

  readCharacters() {
    const octets = [];
    let at = 0;
    for (; at + 9 <= this.heard.length; at++) {
      if (this.heard[at] === 1) continue;
      octets.push(this.heard.slice(at + 1, at + 9).reduce((sum, bit, i) => sum | (bit << i), 0));
      at += 8;
    }
    this.heard.splice(0, at);
    this.received = Buffer.concat([this.received, Buffer.from(octets)]);
  }
}
