import { beforeAll, describe, expect, test } from "vitest";
import { decodeG711, encodeG711 } from "../../codecs/g711.js";
import { dissect } from "../isup/tshark.js";
import { atEnd } from "../support/iwf.js";
import { rtpOctets } from "../support/rtp-peer.js";
import { SpandspV22bis, SpandspV42 } from "../support/spandsp-v42.js";
import { until } from "../support/until.js";
import { throughAnnexA } from "./annex-a.js";
import { answerWithEvents, bothHear, dialTrunk, openCells } from "./live.js";

let cells, trunk, gateway;
beforeAll(async () => {
  const routes = [
    { called: "6", to: "trunk:pstn", dms: "4,0,1" },
    { called: "*", to: "trunk:pstn" },
  ];
  ({ cells, trunk, gateway } = await openCells({ keys: {}, modem: { neighbour: true } }, () => ({ routes })));
});

/** spandsp's V.42 and V.22bis, as a SIP phone's terminal. */
function spandspModem() {
  const v42 = new SpandspV42("answerer");
  const modem = new SpandspV22bis("answerer", v42);
  const samples = new Int16Array(160);
  let open = true;
  atEnd(() => ((open = false), modem.close(), v42.close()));
  return {
    write: (octets) => v42.write([...octets]),
    get received() {
      return v42.received;
    },
    receive(octets) {
      decodeG711("PCMA", octets, samples);
      if (open) modem.receive(samples, 160);
    },
    transmit() {
      const octets = new Uint8Array(160);
      if (open) modem.transmit(samples);
      encodeG711("PCMA", samples, octets);
      return octets;
    },
  };
}

describe.concurrent("an NMT mobile and outside peers", () => {
  let dataCall;

  test("900-5 Annex A: every byte reaches spandsp's V.22bis and back, through fading, a switch and a power change", () =>
    (dataCall = throughAnnexA({
      trunk,
      gateway,
      cell: cells.modem,
      station: "modem",
      called: "6",
      modem: spandspModem(),
    })));

  test("RFC 4733 2.5.1: tshark reads all sixteen push buttons, each with three end packets", async () => {
    const { mobile } = cells.keys;
    const far = await dialTrunk(trunk, mobile, "100");
    const type = answerWithEvents(far);
    await bothHear(mobile, far);
    mobile.dial("0123456789*#ABCD");
    mobile.mft();
    await until(() => mobile.lamps.mft);
    await until(() => mobile.microphoneOpen);
    await bothHear(mobile, far);

    const packets = far.packets.filter(({ payloadType }) => payloadType === type);
    // Wireshark takes payload type 101 for events unless it has seen the SDP.
    const datagrams = packets.map((packet) => rtpOctets({ ...packet, payloadType: 101 }, packet.payload));
    const fields = { id: "rtpevent.event_id", end: "rtpevent.end_of_event", duration: "rtpevent.duration" };
    // The process stands still while tshark runs.
    await Promise.allSettled([dataCall]);
    const read = dissect(datagrams, "rtp", fields);
    expect(read.filter(({ remark, malformed }) => remark ?? malformed)).toEqual([]);
    expect(read.filter(({ end }) => end === "1")).toEqual(
      Array.from({ length: 48 }, (_, n) => ({ id: String(Math.floor(n / 3)), end: "1", duration: "800" })),
    );
    expect(packets.filter(({ marker }) => marker)).toHaveLength(16);
  });
});
