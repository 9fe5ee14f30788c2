/** Whose packets a leg takes, and where it sends its own. */

import type { Endpoint } from "../call/party.js";

/** After a move, packets that are still coming from the old place must not win the latch. */
const STRAGGLERS_MS = 2000;

export function sameEndpoint(a: Endpoint, b: Endpoint | undefined): boolean {
  return a.port === b?.port && a.address === b.address;
}

const copyOf = ({ address, port }: Endpoint): Endpoint => ({ address, port });

export class RtpPeer {
  media: Endpoint | undefined;
  /** Where RTCP goes, if that is known. */
  control: Endpoint | undefined;

  private negotiated: Endpoint | undefined;
  private mayLatch = false;
  private controlHeard = false;
  private former: Endpoint | undefined;
  private movedAt = 0;

  /** The same address again, as in a session refresh, leaves a latch as it is. */
  negotiate(remote: Endpoint, latch: boolean, now: number): void {
    if (sameEndpoint(remote, this.negotiated)) return;
    this.former = sameEndpoint(remote, this.media) ? undefined : this.media;
    this.movedAt = now;
    this.media = this.negotiated = copyOf(remote);
    // RFC 3550 11. The port above an odd one belongs to another stream.
    this.control = remote.port % 2 === 0 ? { address: remote.address, port: remote.port + 1 } : undefined;
    this.mayLatch = latch;
    this.controlHeard = false;
  }

  /** Whether a datagram from here is worth reading. */
  admits(source: Endpoint): boolean {
    return this.mayLatch ? source.port !== 0 : sameEndpoint(source, this.media);
  }

  /** An admitted datagram has turned out to be the call's media. */
  heard(source: Endpoint, now: number): void {
    if (!this.mayLatch || (sameEndpoint(source, this.former) && now - this.movedAt < STRAGGLERS_MS)) return;
    this.mayLatch = false;
    if (sameEndpoint(source, this.media)) return;
    this.media = copyOf(source);
    // Behind a NAT, the next port may be anyone's.
    this.control = undefined;
    this.controlHeard = false;
  }

  /**
   * Whether to believe an RTCP report. The first may show the peer's RTCP port to be another one, if it comes
   * from the peer's address with the SSRC of its stream.
   */
  admitsControl(source: Endpoint, knownSsrc: boolean): boolean {
    const learnt =
      !this.controlHeard && knownSsrc && source.address === this.media?.address && source.port !== 0;
    if (learnt) this.control = copyOf(source);
    const admitted = sameEndpoint(source, this.control);
    this.controlHeard ||= admitted;
    return admitted;
  }
}
