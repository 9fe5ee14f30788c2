import { startCall } from "../../src/core/call/admit.js";
import { parseCbst } from "../../src/core/negotiation/cbst.js";
import { DEFAULT_RLP } from "../../src/core/rlp/parameters.js";

export const bearer = (cbst, changes) => ({ ...parseCbst(cbst).right, ...changes });

export const route = (called, to, rest) => ({ called, to, flowControl: "outband", parity: "strip", ...rest });
export const host = (port = 23) => ({ kind: "tcp", host: "127.0.0.1", port });
export const trunk = (codecs) => ({
  kind: "trunk",
  trunk: { name: "pstn", peer: { transport: "udp", host: "127.0.0.1", port: 5070 }, codecs },
});

export const TO_HOST = { called: "2323", bearer: bearer("71,0,0") };
export const TO_TRUNK = { called: "555", bearer: bearer("1,0,0") };

export function start(setup, routes = [route("2323", host()), route("5*", trunk(["CLEARMODE", "PCMU"]))]) {
  return startCall(
    "id",
    { calling: "1001", withheld: false, access: { name: "OsmoMSC" }, ...setup },
    { routes, rlp: DEFAULT_RLP },
    0,
  );
}
