// What an hour of audio with no frame in it does to an exchange and to DMS legs, on simulated time.
// Each is then sent real frames, to show that it was listening.
import { FORMAT_8N1 } from "../../dist/codecs/character-format.js";
import { encodeG711 } from "../../dist/codecs/g711.js";
import { frameBits } from "../../dist/codecs/nmt/code.js";
import { dmsBits, idWords, packCharacters, randWords } from "../../dist/codecs/nmt/dms.js";
import { createCircuit } from "../../dist/src/core/circuit/circuit.js";
import { DmsLeg } from "../../dist/src/core/legs/dms-leg.js";
import { Exchange } from "../../dist/src/core/nmt/mtx/exchange.js";

const HOUR_BLOCKS = 3600 * 50;
const OPENING = [idWords(), randWords([1, 2, 3], 8)].map((words, n) =>
  dmsBits({ type: "CT", d: 0, n, words }),
);
const DATA = dmsBits({ type: "DT", d: 0, n: 2, words: packCharacters(Uint8Array.of(1, 2, 3), 8) });
const sent = new Uint8Array(160);

/** A station with a channel of each use, which all hear the same. */
function exchangeOf(dsp, system) {
  const channels = ["calling", "traffic", "combined"].map((use, i) => ({
    number: i + 1,
    use,
    power: 3,
    codec: "PCMA",
  }));
  const stations = [{ name: "hill", trafficArea: "61", supervisory: 1, channels }];
  const subscribers = [{ number: "6111111", category: "priority" }];
  const counter = { count: 0 };
  // A call starts with a channel being seized, long before a number is dialled.
  const emit = ({ type, channel }) => (type === "setup" || channel?.state === "busy") && counter.count++;
  const exchange = new Exchange(
    { system, stations, subscribers, tariffs: [], lowPowerFrom: 50 },
    dsp,
    emit,
    0,
  );
  return Object.assign(counter, {
    control: [frameBits(`${exchange.channels[1].numberAt(3)}1611111100000`)],
    hear(block) {
      exchange.poll(exchange.now + 20);
      for (const { line } of exchange.channels) {
        line.receive(block, 0, 160);
        line.transmit(sent);
      }
    },
  });
}

/** Counts the characters of an open link, or else the links that open. One that gives up waiting is replaced. */
function legOf(dsp, open) {
  const counter = { count: 0 };
  let leg, circuit, ended;
  function renew() {
    leg?.close();
    ended = false;
    circuit = createCircuit(FORMAT_8N1);
    leg = new DmsLeg({ role: "responder", characterBits: 8 }, dsp, circuit.mobile, ({ type }) => {
      if (type === "ended") ended = true;
      else if (!open) counter.count++;
    });
    leg.start();
  }
  renew();
  const acknowledgement = dmsBits({ type: "RR", d: 0, n: 1 });
  return Object.assign(counter, {
    // The repeats give the leg time to send its RAND.
    prelude: open ? [...OPENING, ...OPENING, ...OPENING, acknowledgement] : [],
    control: open ? [DATA] : [...OPENING, ...OPENING],
    hear(block) {
      leg.receive(block, 0, 160);
      leg.transmit(sent);
      while (circuit.fixed.toParty.read() >= 0) counter.count++;
      if (ended) renew();
    },
  });
}

function play(samples, listeners) {
  const octets = new Uint8Array(samples.length);
  encodeG711("PCMA", samples, octets);
  for (let at = 0; at + 160 <= octets.length; at += 160)
    for (const listener of listeners) listener.hear(octets.subarray(at, at + 160));
  return Math.floor(octets.length / 160);
}

/** `more` gives the next piece of audio, and `modulate` that of some bursts. */
export function measureFalseCalls(dsp, more, modulate) {
  const listeners = {
    "NMT-450 seizures and calls": exchangeOf(dsp, 450),
    "NMT-900 seizures and calls": exchangeOf(dsp, 900),
    "DMS links opened": legOf(dsp, false),
    "characters on an open link": legOf(dsp, true),
  };
  const all = Object.values(listeners);
  for (const each of all) play(modulate(each.prelude ?? []), [each]);
  for (let blocks = 0; blocks < HOUR_BLOCKS;) blocks += play(more(), all);
  return Object.fromEntries(
    Object.entries(listeners).map(([name, listener]) => {
      const { count } = listener;
      play(modulate(listener.control), [listener]);
      if (listener.count === count) throw new Error(`Real frames did not count among the ${name}`);
      return [name, count];
    }),
  );
}
