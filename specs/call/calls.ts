import { startCall } from "../../src/core/call/admit.js";
import { OSMO_MSC } from "../../src/core/negotiation/access.js";
import { parseCbst } from "../../src/core/negotiation/cbst.js";
import { DEFAULT_RLP } from "../../src/core/rlp/parameters.js";

export const bearer = (cbst, changes) => ({ ...parseCbst(cbst).right, ...changes });

export const route = (called, to, rest) => ({ called, to, parity: "strip", ...rest });
export const host = (port = 23) => ({ kind: "tcp", host: "127.0.0.1", port });
export const PEER = { transport: "udp", host: "127.0.0.1", port: 5070 };
export const trunk = (codecs, rest) => ({
  kind: "trunk",
  trunk: { name: "pstn", peer: PEER, codecs, withoutClearmode: "refuse", ...rest },
});

export const TO_HOST = { called: "2323", bearer: bearer("71,0,0") };
export const TO_TRUNK = { called: "555", bearer: bearer("1,0,0") };

const POLICY = {
  routes: [route("2323", host()), route("5*", trunk(["CLEARMODE", "PCMU"]))],
  numbers: [],
  subscribers: [],
  rlp: DEFAULT_RLP,
  modems: { size: 2, carrierWaitMs: 60_000, guardTone: 0, errorControl: true, compression: true },
};

/** A call from a mobile with one `bearer` or a whole `gsm`, unless it has another `origin`. */
export function start({ bearer: only, gsm = only && { bearers: [only] }, access, ...setup }, policy) {
  const origin = { kind: "mobile", access: { ...OSMO_MSC, ...access }, gsm };
  return startCall("id", { calling: "1001", withheld: false, origin, ...setup }, { ...POLICY, ...policy }, 0);
}
