/** osmocom-analog's recordings of a mobile, played into the lines of `iwf run`. */

import { describe, expect, it } from "vitest";
import { encodeG711 } from "../../codecs/g711.js";
import { atEnd, runGateway, writeConfig } from "../support/iwf.js";
import { nmtRecordings, samplesOf } from "../support/nmt-recordings.js";
import { reservePorts } from "../support/ports.js";
import { everyBlock, openUdp, rtpOctets } from "../support/rtp-peer.js";
import { openPhone } from "../support/sip-phone.js";

const recordings = nmtRecordings().filter(({ file }) => file.includes("mo-ms-to-mtx"));
const cases = recordings.flatMap((recording) => [
  { ...recording, codec: "PCMA", gain: 1, served: true },
  // From -14 to -34 dBm0.
  { ...recording, codec: "PCMU", gain: 0.1, served: true },
  { ...recording, codec: "PCMA", gain: 1, served: false },
]);

function octetsOf(file, codec, gain) {
  const samples = new Int16Array(8000 * 8);
  samples.set(samplesOf(file).map((sample) => gain * sample));
  const octets = new Uint8Array(samples.length);
  encodeG711(codec, samples, octets);
  return octets;
}

describe.concurrent("4.4.1.1: a recorded call", () => {
  it.each(cases)(
    "$file, $codec at gain $gain, from a subscriber: $served",
    async ({ file, call, codec, gain, served }) => {
      const [trunk, station, ports] = await Promise.all([openPhone(), openUdp(), reservePorts()]);
      atEnd(() => (station.close(), ports.release()));
      const calling = `${call.country_digit}${call.subscriber}`;
      const channel = {
        ...{ number: call.traffic_channel, power: call.power, codec },
        ...{ listen: `udp:127.0.0.1:${ports.first}`, peer: `udp:127.0.0.1:${station.address().port}` },
      };
      const gateway = await runGateway(
        await writeConfig({
          mobile: {},
          nmt: {
            system: Number(file.slice(3, 6)),
            stations: {
              hill: { trafficArea: call.traffic_area, area: call.area_number, channels: [channel] },
            },
            subscribers: [{ number: served ? calling : "6000001", password: call.password }],
          },
          trunks: { pstn: { peer: trunk.peer } },
          routes: [{ called: "*", to: "trunk:pstn" }],
        }),
      );
      const callee = await trunk.expect(call.dialled);
      const octets = octetsOf(file, codec, gain);
      atEnd(
        everyBlock((n) => {
          const header = { payloadType: codec === "PCMA" ? 8 : 0, sequence: n, timestamp: 160 * n, ssrc: 1 };
          if (160 * n < octets.length)
            station.send(
              rtpOctets(header, octets.subarray(160 * n, 160 * n + 160)),
              ports.first,
              "127.0.0.1",
            );
        }),
      );

      const record = await gateway.recordOf({ calling });
      if (!served) {
        expect([record.cause, callee.messages]).toEqual([21, []]);
        return;
      }
      const invite = await callee.message("INVITE");
      expect(invite.get("From")).toContain(`sip:${calling}@`);
      expect(invite.codecs).toEqual(["PCMA", "PCMU", "telephone-event"]);
      expect(record).toMatchObject({
        called: call.dialled,
        from: "nmt",
        bearer: "NMT speech",
        clearedBy: "mobile",
        cause: 16,
      });
    },
  );
});
