import { setImmediate as turn } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { NmtNetwork } from "../../src/sim/nmt/network.js";
import { openUdp, rtpOctets } from "../support/rtp-peer.js";
import { dsp } from "./rig.js";

test("the lines of a network keep in step through bursts, and one that has got ahead is brought back", async () => {
  const [network, exchange] = [new NmtNetwork(dsp, 450), await openUdp()];
  onTestFinished(() => (network.close(), void exchange.close()));
  const channels = [];
  for (const number of [1, 2])
    channels.push({ ...(await network.addChannel({ station: "hill", number })), sent: 0 });
  /** Each block's samples are all of one value, which tells the block. */
  async function send(channel, count, octet = 0xd5) {
    for (let n = 0; n < count; n++, await turn()) {
      const header = { payloadType: 8, sequence: channel.sent, timestamp: 160 * channel.sent++, ssrc: 1 };
      exchange.send(rtpOctets(header, Buffer.alloc(160, octet)), channel.line.local.port, "127.0.0.1");
    }
  }
  async function expectInStep(octet, sample) {
    for (const channel of channels) await send(channel, 3, octet);
    await expect
      .poll(() => channels.map(({ unit }) => unit.transceiver.downlink[0]), { timeout: 10_000 })
      .toEqual([sample, sample]);
  }

  for (const channel of channels) await send(channel, 20);
  await expectInStep(0xaa, 32256);
  await send(channels[0], 20);
  for (let n = 0; n < 400; n++) for (const channel of channels) await send(channel, 1);
  await expectInStep(0x2a, -32256);
});
