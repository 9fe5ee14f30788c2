/** `iwf run` with a cell for each test: a mobile, and one or two base stations that no other mobile hears. */

import { decodeG711, encodeG711 } from "../../codecs/g711.js";
import { compileDsp, createDsp } from "../../dsp/index.js";
import { DmsCall } from "../../src/sim/nmt/mobile-data.js";
import { NmtNetwork } from "../../src/sim/nmt/network.js";
import { atEnd, runGateway, writeConfig } from "../support/iwf.js";
import { reservePort } from "../support/ports.js";
import { describeMedia, openPhone } from "../support/sip-phone.js";
import { until } from "../support/until.js";

const dsp = createDsp(await compileDsp());

/** The schemes allow about a second for a reply, and a busy machine stalls for longer while all this starts. */
async function settled() {
  let [last, calmSince] = [Date.now(), Date.now()];
  const latest = last + 10_000;
  await until(() => {
    const now = Date.now();
    if (now - last > 250) calmSince = now;
    last = now;
    return now - calmSince > 1500 || now > latest;
  });
}

/** `wanted` has each cell's options by its name, and `configure(cells)` gives further keys of the configuration. */
export async function openCells(wanted, configure, system = 450, run = runGateway) {
  const [cells, stations, subscribers] = [{}, {}, []];
  for (const [name, options] of Object.entries(wanted)) {
    const { category = "ordinary", served = true, neighbour = false, codec = "PCMA" } = options;
    const { uses = ["calling", "traffic"] } = options;
    const first = 10 * Object.keys(cells).length + 1;
    const network = new NmtNetwork(dsp, system, first);
    atEnd(() => network.close());
    const units = [];
    for (const [n, station] of [name, `${name}-next`].slice(0, neighbour ? 2 : 1).entries()) {
      stations[station] = { trafficArea: `6${n + 1}`, area: n + 1, channels: [] };
      for (const use of uses) {
        const number = first + units.length;
        const { unit, line } = await network.addChannel({ station, number, codec });
        const peer = `udp:127.0.0.1:${line.local.port}`;
        const listen = `udp:127.0.0.1:${options.fixedPorts ? await reservePort() : 0}`;
        stations[station].channels.push({ number, use, codec, listen, peer });
        units.push(unit);
      }
    }
    network.radio.setLevel(`${name}-next`, -20);
    const identity = { number: String(6_090_000 + first), password: "076", category };
    if (served) subscribers.push(identity);
    const add = (who) => network.addMobile({ ...who, trafficArea: "61", band: [first, first + 9] });
    const second = { number: String(6_080_000 + first) };
    if (options.other) subscribers.push(second);
    const [mobile, other] = [add(identity), options.other && add(second)];
    cells[name] = { network, radio: network.radio, units, mobile, other, first, calling: identity.number };
  }
  const trunk = await openPhone();
  const written = await writeConfig({
    mobile: {},
    trunks: { pstn: { peer: trunk.peer, codecs: ["PCMA", "PCMU", "CLEARMODE"] } },
    routes: [{ called: "*", to: "trunk:pstn" }],
    ...configure?.(cells),
    nmt: { system, stations, subscribers, tariffs: [{ called: "0*", class: "27" }] },
  });
  const gateway = await run(written);
  trunk.gatewayPort = gateway.sipPort();
  await until(() => Object.values(cells).every(({ mobile }) => mobile.lamps.service), "every service lamp");
  await settled();
  return { cells, trunk, gateway, ...written };
}

/** Sends a tone, and keeps what it hears. It serves as a handset, and as a SIP phone's terminal on A-law. */
export class Talker {
  heard = [];
  private sent = 0;

  constructor(private hz) {}

  speak(samples) {
    for (let i = 0; i < 160; i++) samples[i] = 4000 * Math.sin((2 * Math.PI * this.hz * this.sent++) / 8000);
  }

  hear(samples) {
    this.heard.push(samples.slice());
  }

  transmit() {
    const [samples, octets] = [new Int16Array(160), new Uint8Array(160)];
    this.speak(samples);
    encodeG711("PCMA", samples, octets);
    return octets;
  }

  receive(octets) {
    const samples = new Int16Array(160);
    decodeG711("PCMA", octets, samples);
    this.hear(samples);
  }

  /** The last ten blocks were a tone of `hz`, at the level that a Talker sends. */
  hears(hz) {
    const last = this.heard.slice(-10);
    return last.length === 10 && last.every((block) => isTone(block, hz));
  }
}

export function isTone(block, hz) {
  const sum = (wave) =>
    block.reduce((total, sample, i) => total + sample * wave((2 * Math.PI * hz * i) / 8000), 0);
  return Math.abs(Math.hypot(sum(Math.cos), sum(Math.sin)) / 80 - 4000) < 400;
}

export const bothHear = (mobile, far) =>
  until(
    () => mobile.handset.hears(500) && far.terminal.hears(300),
    () =>
      `a tone each way: in ${mobile.state}, down is ${mobile.handset.hears(500)} and up ${far.terminal.hears(300)}. ` +
      `The microphone is ${mobile.microphoneOpen ? "open" : "shut"}, and the far end's ${far.packets.length} packets end with peaks of ` +
      far.terminal.heard
        .slice(-12)
        .map((block) => Math.max(...block))
        .join(),
  );

/** Answers with telephone events beside A-law. */
export function answerWithEvents(far) {
  const type = far.messages[0].payloadTypeOf("telephone-event");
  const media = describeMedia(far.port, ["PCMA"]).replace("AVP 8", `AVP 8 ${type}`);
  far.respond(200, { codec: "PCMA", body: `${media}a=rtpmap:${type} telephone-event/8000\r\n` });
  return type;
}

/** Dials a number on the trunk, and gives that end of the call once it has its INVITE. */
export async function dialTrunk(trunk, mobile, called) {
  const far = await trunk.expect(called, new Talker(500));
  mobile.handset = new Talker(300);
  mobile.dial(called);
  mobile.offHook();
  await far.message("INVITE");
  return far;
}

/** A mobile's data call, in the shape of a terminal. Without `called` it answers one. */
export function dataCall(mobile, called, characterBits) {
  const call = new DmsCall(dsp, mobile, called, characterBits);
  const terminal = { call, received: Buffer.alloc(0), write: (octets) => call.terminal.write(octets) };
  call.terminal.on("data", (data) => (terminal.received = Buffer.concat([terminal.received, data])));
  return terminal;
}
