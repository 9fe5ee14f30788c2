// Loaded into each thread of the gateway under test. A mutant can name any address, so whatever the gateway sends to
// a place that is not the test's own goes to the test's sink instead, and no name is looked up.
import { Socket as UdpSocket } from "node:dgram";
import dns from "node:dns";
import { writeSync } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { isIP, Socket as TcpSocket } from "node:net";
import process from "node:process";

const LOOPBACK = "127.0.0.1";
const { udp, tcp } = JSON.parse(process.env.FENCE);

/** The first of `ours` is the sink. A port that Node refuses is left as it is, so that it still throws. */
function portFor(ours, address, port) {
  const valid = Number(port) >= 1 && Number(port) <= 65535;
  return !valid || (address === LOOPBACK && ours.includes(port)) ? port : ours[0];
}

const { send } = UdpSocket.prototype;
UdpSocket.prototype.send = function (data, port, address, ...rest) {
  if (typeof address !== "string") throw new Error("The fence does not know this form of send");
  return send.call(this, data, portFor(udp, address, port), LOOPBACK, ...rest);
};

const { connect } = TcpSocket.prototype;
TcpSocket.prototype.connect = function (first, ...rest) {
  const options = Array.isArray(first) ? first[0] : first;
  Object.assign(options, { host: LOOPBACK, port: portFor(tcp, options.host, options.port) });
  return connect.call(this, first, ...rest);
};

const notFound = () => Promise.reject(Object.assign(new Error("fenced"), { code: "ENOTFOUND" }));
const { lookup } = dns.promises;
dns.promises.lookup = (name, options) => (isIP(name) ? lookup(name, options) : notFound());
for (const method of ["resolve", "resolve4", "resolve6", "resolveSrv", "resolveNaptr"])
  dns.promises.Resolver.prototype[method] = notFound;
syncBuiltinESMExports();

writeSync(2, '{"msg":"fenced"}\n');
