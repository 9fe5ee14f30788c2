import { characters, concat, fsk, measure, silence, tone } from "../v21/signals.js";
import { listen } from "../v21/terminal.js";
import { End, Link } from "../v22/link.js";

export const automode = (role, options = {}) =>
  new End(role, { modulation: "V.32bis", autobaud: true, ...options });

export const ansam = (ms) => tone(2100, ms, { modulated: true, reversals: true });

/** `count` sequences of a menu given in hex, and then CJ if the sender is a caller that `ends`. */
export function menus(role, hex, count, ends = false) {
  const sequence = [[1, 10], ...characters([0xe0, ...Buffer.from(hex, "hex")])];
  const cj = ends ? characters([0, 0, 0]) : [];
  return fsk(role, [...Array.from({ length: count }, () => sequence).flat(), ...cj]);
}

/** Plays `far` to `end`, for `ms` or until a second after it. Gives what `end` sent. */
export function playTo(end, far, line = {}, ms = far.length / 8 + 1000) {
  let at = 0;
  const player = {
    transmit: (block) => block.fill(0).set(far.subarray(at, (at += 160))),
    receive() {},
  };
  new Link(end, player, line).run(ms);
  return concat(...end.blocks);
}

/** The characters in what `role` sent on its V.21 channel, in hex. */
export const hexIn = (role, samples) =>
  Buffer.from(listen(role, concat(samples, silence(100))).bytes).toString("hex");

/** Turns the answer tone of `end` into ANSam, which invites a caller's CM. */
export function withAnsam(end) {
  const transmit = end.transmit.bind(end);
  let at = 0;
  end.transmit = (block) => {
    transmit(block);
    const sounding = measure(block, 2100, 0, 160).dbm0 > -20 && end.modem.phase === "answer-tone";
    for (let i = 0; sounding && i < 160; i++)
      block[i] *= 1 + 0.2 * Math.sin((2 * Math.PI * 15 * (at + i)) / 8000);
    at += 160;
  };
  return end;
}

/** Makes our answerer one that wants V.8: 5.3 s of ANSam, during which it is deaf to AA. */
export function insisting(end) {
  const [transmit, receive] = [withAnsam(end).transmit.bind(end), end.receive.bind(end)];
  const early = ansam(2000);
  end.transmit = (block) => {
    const at = end.blocks.length * 160;
    transmit(block);
    if (at < early.length) block.set(early.subarray(at, at + 160));
  };
  end.receive = (line, samples, own) => {
    const deaf = !end.times["carrier-wait"] && measure(samples, 1800, 0, 160).dbm0 > -20;
    receive(line, deaf ? silence(20) : samples, own);
  };
  return end;
}
