/** A simulated telephone network behind a SIP trunk. An autobauding modem answers G.711, and a V.110 adapter CLEARMODE. */

import { pino } from "pino";
import { CAUSE } from "../../codecs/cause.js";
import { FORMAT_8N1 } from "../../codecs/character-format.js";
import { readIsdnHeader } from "../../codecs/sip/bearer-headers.js";
import { compileDsp, createDsp, type Dsp } from "../../dsp/index.js";
import type { Codec, PartyListener } from "../core/call/party.js";
import { createCircuit } from "../core/circuit/circuit.js";
import { isdnTerminal } from "../core/negotiation/isdn-terminal.js";
import { FASTEST_MODEM } from "../core/negotiation/modems.js";
import { createStreamLeg, type StreamPlan } from "../core/pipeline/stream-leg.js";
import type { SipAddress, SipPeer } from "../core/routing/route.js";
import { RtpSocket } from "../media/rtp-socket.js";
import { Ticker } from "../media/ticker.js";
import { SipEndpoint, type IncomingCall } from "../signalling/sip/index.js";
import { openMediaSocket } from "./media-socket.js";
import { Terminal } from "./terminal.js";

const LOOPBACK = "127.0.0.1";
const GATEWAY: SipPeer = { name: "gateway", peer: { transport: "udp", host: LOOPBACK, port: 0 } };
const RINGING_MS = 300;
export const BUSY_NUMBER = "5550000";

/** Gets the terminal behind the modem or adapter that answers. */
export type Subscriber = (terminal: Terminal, called: string) => void;

export interface SimulatedPstn {
  readonly address: SipAddress;
  close(): Promise<void>;
}

export async function openPstn(subscriber: Subscriber): Promise<SimulatedPstn> {
  const dsp = createDsp(await compileDsp());
  const ticker = new Ticker();
  const sip = await SipEndpoint.open({
    listen: [{ transport: "udp", host: LOOPBACK, port: 0 }],
    log: pino({ level: "silent" }),
    admit: () => ({ peer: GATEWAY, onInvite: (call) => answer(call, dsp, ticker, subscriber) }),
  });
  return { address: sip.addresses[0]!, close: () => sip.close() };
}

function planFor(call: IncomingCall, codec: Codec): StreamPlan {
  if (codec !== "CLEARMODE")
    return { kind: "modem", ...FASTEST_MODEM, role: "answerer", errorControl: true, compression: true };
  const header = readIsdnHeader(call.headers);
  const terminal = header && !("error" in header) ? isdnTerminal(header) : undefined;
  return { kind: "isdn", userRate: terminal?.userRate ?? 9600, flowControl: terminal?.flowControl ?? false };
}

function answer(call: IncomingCall, dsp: Dsp, ticker: Ticker, subscriber: Subscriber): PartyListener {
  const [format] = call.offer;
  if (!format || call.called === BUSY_NUMBER) {
    call.clear(
      format
        ? { value: CAUSE.userBusy, reason: "This number is always busy." }
        : { value: CAUSE.incompatibleDestination, reason: "There is no telephone here." },
    );
    return () => undefined;
  }
  const circuit = createCircuit(FORMAT_8N1);
  const terminal = new Terminal(circuit.mobile);
  const cleanUp: (() => void)[] = [() => terminal.hangUp()];
  const end = (): void => cleanUp.splice(0).forEach((step) => step());
  const leg = createStreamLeg(planFor(call, format.codec), circuit.fixed, dsp, (event) => {
    if (event.type !== "ended") return;
    call.clear(event.cause);
    queueMicrotask(end);
  });
  cleanUp.push(() => leg.close());

  const pickUp = async (): Promise<void> => {
    const socket = await openMediaSocket(LOOPBACK);
    if (cleanUp.length === 0) return void socket.close();
    const rtp = new RtpSocket(socket, leg, end);
    leg.useCodec?.(format.codec);
    leg.start();
    rtp.connect(format);
    const line = {
      poll(now: number): number {
        rtp.poll(now);
        terminal.pump();
        return rtp.stream!.deadline;
      },
    };
    ticker.add(line);
    cleanUp.push(
      () => ticker.remove(line),
      () => rtp.close(),
    );
    call.answerWith(rtp.local, format);
    call.answer();
    subscriber(terminal, call.called);
  };
  call.ring();
  const ringing = setTimeout(() => void pickUp(), RINGING_MS);
  cleanUp.push(() => clearTimeout(ringing));
  return (event) => {
    if (event.type === "cleared") end();
  };
}
