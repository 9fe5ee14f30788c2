import { describe, expect, test } from "vitest";
import {
  ALL_OCTETS,
  BINARY,
  COM_PORT,
  comPort,
  dial,
  DO,
  DONT,
  doubled,
  IAC,
  listen,
  WILL,
} from "./support.js";

async function scriptedHost(context, script) {
  const heard = [];
  const port = await listen(context, (socket) =>
    socket.on("data", (octets) => heard.push(...octets)).write(Uint8Array.from(script)),
  );
  return { heard, address: `127.0.0.1:${port}` };
}

const IN_BINARY = [IAC, DO, BINARY, IAC, WILL, BINARY];

describe.concurrent("iwf dial", () => {
  test("carries all 256 values to and from a Telnet host", async (context) => {
    const { heard, address } = await scriptedHost(context, [...IN_BINARY, ...doubled(ALL_OCTETS)]);
    const { status, output, record } = await dial(context, { to: `telnet:${address}` }, ALL_OCTETS, 256);
    expect([status, output, heard.slice(12)]).toEqual([0, ALL_OCTETS, doubled(ALL_OCTETS)]);
    expect(record.fixed).toMatchObject({ delivered: 256, leg: { telnetBinary: "agreed", unwritten: 0 } });
  });

  test("sets an access server's port from the route, for a 7E1 device behind an 8N1 mobile", async (context) => {
    const { heard, address } = await scriptedHost(context, [...IN_BINARY, IAC, DO, COM_PORT, 0x41, 0x43]);
    const { output } = await dial(context, { to: `rfc2217:${address}`, format: "7E1" }, [0x41, 0xc3], 2);
    expect(output).toEqual([0x41, 0xc3]);
    // Nothing else is sent, so DTR never went OFF.
    expect(heard.slice(15)).toEqual(
      [
        comPort(1, 0, 0, 0x25, 0x80),
        comPort(2, 7),
        comPort(3, 3),
        comPort(4, 1),
        comPort(10, 16),
        comPort(11, 0xbb),
        comPort(5, 8),
        comPort(5, 11),
        0x41,
        0x43,
      ].flat(),
    );
  });

  test("passes right and wrong parity to and from a TCP host", async (context) => {
    const { heard, address } = await scriptedHost(context, ALL_OCTETS);
    const route = { to: `tcp:${address}`, format: "7E1", parity: "pass" };
    const { output, record } = await dial(context, route, ALL_OCTETS, 256);
    expect([output, heard]).toEqual([ALL_OCTETS, ALL_OCTETS]);
    expect([record.mobile.parityErrors, record.fixed.parityErrors]).toEqual([128, 128]);
  });

  test("is refused with a reason when the server has no RFC 2217", async (context) => {
    const { address } = await scriptedHost(context, [IAC, DONT, COM_PORT]);
    const { status, said, record } = await dial(context, { to: `rfc2217:${address}` }, [], 0);
    expect([status, record.answeredAt]).toEqual([1, null]);
    expect(said).toContain("NO CARRIER (cause 88");
    expect(record.reason).toContain(`The host ${address} refuses COM-PORT-OPTION.`);
  });
});
