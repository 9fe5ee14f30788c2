import { atEnd } from "../support/iwf.js";
import { openUdp } from "../support/rtp-peer.js";
import { openPhone } from "../support/sip-phone.js";

/** A phone behind a proxy that answers OPTIONS and REGISTER itself, and drops everything while `silent`. */
export async function openTrunk() {
  const [phone, socket] = [await openPhone(), await openUdp()];
  atEnd(() => void socket.close());
  const phonePort = Number(phone.here.split(":")[1]);
  const { port: ownPort } = socket.address();
  /** `heard` has the first line of each message from the gateway, and `bindings` each REGISTER's user and seconds. */
  const trunk = { phone, peer: `udp:127.0.0.1:${ownPort}`, silent: false, heard: [], bindings: [] };
  let gatewayPort;
  socket.on("message", (datagram, { port }) => {
    const text = datagram.toString("latin1");
    const lines = text.split("\r\n");
    const send = (message, to) => trunk.silent || socket.send(message, to, "127.0.0.1");
    if (port === phonePort)
      return send(
        text.replace(`Contact: <sip:${phone.here}>`, `Contact: <sip:127.0.0.1:${ownPort}>`),
        gatewayPort,
      );
    gatewayPort = port;
    trunk.heard.push(lines[0]);
    if (!/^(OPTIONS|REGISTER) /.test(text)) return send(datagram, phonePort);
    if (text.startsWith("REGISTER"))
      trunk.bindings.push(`${/^To: <sip:([^@]*)/m.exec(text)[1]} ${/^Expires: (\d+)/m.exec(text)[1]}`);
    const copied = lines.filter((line) => /^(Via|From|To|Call-ID|CSeq|Contact|Expires):/.test(line));
    return send(["SIP/2.0 200 OK", ...copied, "Content-Length: 0", "", ""].join("\r\n"), port);
  });
  return trunk;
}
