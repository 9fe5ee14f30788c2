import { openUdp } from "../support/rtp-peer.js";

/** An even port and the next, as RFC 3550 11 asks of a peer. */
export async function openPair(address = "127.0.0.1") {
  for (let attempt = 0; attempt < 100; attempt++) {
    const first = await openUdp(0, address);
    const { port } = first.address();
    const second = await openUdp(port ^ 1, address).catch(() => undefined);
    if (second)
      return port % 2 ? { rtp: second, rtcp: first, port: port - 1 } : { rtp: first, rtcp: second, port };
    first.close();
  }
  throw new Error("No two neighbouring UDP ports are free");
}

/** Gives each call of an `MscPeer` the port above its own, as `rtcp`, so that the gateway's reports reach nobody else. */
export function withRtcp(msc) {
  const open = msc.open.bind(msc);
  msc.open = async (options) => {
    for (let attempt = 0; attempt < 100; attempt++) {
      const call = await open(options);
      const { rtcp } = call.socket;
      if (rtcp) return Object.assign(call, { rtcp });
      call.end("unused");
    }
    throw new Error("No two neighbouring UDP ports are free");
  };
  return msc;
}
