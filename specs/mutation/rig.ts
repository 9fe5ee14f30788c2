/** `iwf run` inside the fence, with a data call to watch and the peers that abuse it. */

import { once } from "node:events";
import { createServer } from "node:net";
import { openPair } from "../rtp/pair.js";
import { atEnd, runGateway, writeConfig } from "../support/iwf.js";
import { MscPeer } from "../support/msc-peer.js";
import { openUdp } from "../support/rtp-peer.js";
import { openPhone } from "../support/sip-phone.js";
import { until } from "../support/until.js";
import { V14Mobile } from "./v14-mobile.js";
import { NUMBERS, WildMsc } from "./wild-msc.js";
import { trunkOnTcp, trunkOnUdp } from "./wild-trunk.js";

const portOf = (socket) => socket.address().port;

async function runFenced(written, ports) {
  const before = process.env.NODE_OPTIONS ?? "";
  process.env.FENCE = JSON.stringify(ports);
  process.env.NODE_OPTIONS = `--import ${new URL("fence.js", import.meta.url)}`;
  const starting = runGateway(written);
  process.env.NODE_OPTIONS = before;
  const gateway = await starting;
  await gateway.healthy();
  const fenced = gateway.log().filter(({ msg }) => msg === "fenced").length;
  if (fenced !== 2)
    throw new Error(`The fence is in ${fenced} threads, and not in the main one and the worker`);
  return gateway;
}

export async function openRig() {
  const [sink, sip, sipI, stranger] = await Promise.all([0, 0, 0, 0].map((port) => openUdp(port)));
  const media = await openPair();
  const host = createServer((socket) => socket.on("error", () => undefined).resume());
  await once(host.listen(0, "127.0.0.1"), "listening");
  atEnd(() => [sink, sip, sipI, stranger, media.rtp, media.rtcp, host].forEach((each) => each.close()));
  const phone = await openPhone();
  const here = `127.0.0.1:${portOf(sip)}`;
  const written = await writeConfig({
    sip: { listen: ["udp:127.0.0.1:0", "tcp:127.0.0.1:0"] },
    trunks: {
      wild: { peer: `udp:${here}`, codecs: ["CLEARMODE", "PCMA"], callRate: 100_000 },
      watched: { peer: phone.peer, codecs: ["CLEARMODE"] },
    },
    routes: [
      { called: "987654", to: "trunk:watched" },
      { called: NUMBERS.host, to: `tcp:127.0.0.1:${portOf(host)}` },
      { called: NUMBERS.trunk, to: "trunk:wild" },
    ],
    numbers: [NUMBERS.busy, NUMBERS.answering].map((called) => ({ called, bearer: "71,0,0" })),
  });
  const msc = new MscPeer(written.mncc);
  // The fence has to know the watched call's ports before the gateway starts.
  const [near, far] = [
    await msc.open({ mobile: new V14Mobile() }),
    await phone.expect("987654", new V14Mobile()),
  ];
  const udp = [
    ...[sink, sip, sipI, media.rtp, media.rtcp, near.socket].map(portOf),
    far.port,
    Number(phone.here.split(":")[1]),
  ];
  const gateway = await runFenced(written, { udp, tcp: [portOf(host)] });

  msc.open = () => near;
  await msc.dial("987654");
  const invite = await far.message("INVITE");
  far.respond(200, { codec: "CLEARMODE" });
  await until(() => near.remotePort);

  const [udpPort, tcpPort] = ["udp", "tcp"].map((transport) =>
    Number(new RegExp(`SIP listens on ${transport}:[\\d.]+:(\\d+)`).exec(gateway.stderr)[1]),
  );
  const trunks = {
    ...{ sip: trunkOnUdp(sip, udpPort), isup: trunkOnUdp(sipI, udpPort) },
    ...{ stream: trunkOnTcp(here, tcpPort), sdp: trunkOnTcp(here, tcpPort) },
  };
  return {
    ...{ gateway, near, far, trunks, udpPort, media, stranger, mediaPort: media.port },
    ...{ msc: new WildMsc(msc, near.callref, media.port), watchedPorts: [near.remotePort, invite.port] },
  };
}
