/** Chooses the address and the socket by which a trunk is reached. */

import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { isIP } from "node:net";
import { isUnspecified } from "../../../codecs/sip/address.js";
import type { Hop } from "../../../codecs/sip/response.js";
import type { SipAddress } from "../../core/routing/route.js";
import { errorText, sourceAddressTowards, type UdpSocket } from "./udp.js";

/** Where a call's requests go, and the socket that all its messages leave by. */
export interface Link {
  readonly socket: UdpSocket;
  readonly peer: Hop;
}

async function addressesOf(host: string): Promise<LookupAddress[]> {
  try {
    return await lookup(host, { all: true });
  } catch (error) {
    throw new Error(`its name ${host} does not resolve (${errorText(error)})`, { cause: error });
  }
}

/** Rejects with a clause about the trunk. */
export async function findLink({ host, port }: SipAddress, sockets: readonly UdpSocket[]): Promise<Link> {
  for (const { address, family } of await addressesOf(host)) {
    const peer = { address, port };
    const [first, ...others] = sockets.filter((socket) => isIP(socket.address.host) === family);
    if (!first) continue;
    if (others.length === 0) return { socket: first, peer };

    const source = await sourceAddressTowards(peer);
    const routed = [first, ...others].find(
      ({ address: own }) => own.host === source || isUnspecified(own.host),
    );
    return { socket: routed ?? first, peer };
  }
  throw new Error(`no SIP listening address has the IP version of ${host}`);
}
