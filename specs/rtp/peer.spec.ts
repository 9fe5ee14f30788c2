import { describe, expect, test } from "vitest";
import { RtpPeer } from "../../src/core/rtp/peer.js";

const at = (host, port) => ({ address: `192.0.2.${host}`, port });
const [SIGNALLED, NAT, OTHER] = [at(1, 4000), at(2, 5000), at(3, 6000)];

function open(latch, remote = SIGNALLED) {
  const peer = new RtpPeer();
  peer.negotiate(remote, latch, 0);
  const sends = (source, now = 0) => peer.admits(source) && (peer.heard(source, now), true);
  return { peer, sends };
}

describe("the peer of a stream", () => {
  test("without latching it is the negotiated address and port, whoever sends first", () => {
    const { peer, sends } = open(false);
    expect([NAT, at(1, 4002), SIGNALLED].map((source) => sends(source))).toEqual([false, false, true]);
    expect([peer.media, peer.control]).toEqual([SIGNALLED, at(1, 4001)]);
  });

  test("a latch closes once, and a session refresh does not open it", () => {
    const { peer, sends } = open(true);
    expect([peer.media, sends(at(2, 0)), sends(NAT), peer.media]).toEqual([SIGNALLED, false, true, NAT]);
    peer.negotiate(SIGNALLED, true, 9000);
    expect([OTHER, SIGNALLED, NAT].map((source) => sends(source, 20_000))).toEqual([false, false, true]);
  });

  test("a move latches anew, but not to packets that are still on their way", () => {
    const { peer, sends } = open(true);
    sends(NAT);
    peer.negotiate(at(1, 4010), true, 9000);
    expect([sends(NAT, 9020), peer.media]).toEqual([true, at(1, 4010)]);
    expect([sends(OTHER, 9040), sends(NAT, 9060), peer.media]).toEqual([true, false, OTHER]);
  });

  test("a move that the NAT hides latches to the same source again after 2 s", () => {
    const { peer, sends } = open(true);
    sends(NAT);
    peer.negotiate(at(1, 4010), true, 9000);
    expect([sends(NAT, 11_000), sends(OTHER, 11_020), peer.media]).toEqual([true, false, NAT]);
  });

  test("RFC 3550 11: no RTCP goes to the port above an odd one, or above a NAT's", () => {
    const { peer, sends } = open(true);
    sends(NAT);
    expect([peer.control, open(false, at(1, 65_535)).peer.control]).toEqual([undefined, undefined]);
  });

  test("the RTCP port is learnt once, from the peer's address and with its SSRC", () => {
    const { peer } = open(false);
    expect([peer.admitsControl(OTHER, true), peer.admitsControl(at(1, 7000), false)]).toEqual([false, false]);
    expect([peer.admitsControl(at(1, 7001), true), peer.admitsControl(at(1, 7002), true)]).toEqual([
      true,
      false,
    ]);
    expect(peer.control).toEqual(at(1, 7001));
  });
});
