import type { SipPeer } from "../../core/routing/route.js";

/** The subject of a sentence about a peer. It also tells that a peer is the same after a reload. */
export const nameOf = (peer: SipPeer): string => `${"codecs" in peer ? "Trunk" : "MSC"} ${peer.name}`;
