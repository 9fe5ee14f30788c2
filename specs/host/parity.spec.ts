import { describe, expect, test } from "vitest";
import { ALL_OCTETS, BINARY, client, COM_PORT, DO, doubled, IAC, WILL } from "./support.js";

const WRONG = 0x100;

describe.each(["tcp", "telnet", "rfc2217"])("a %s host", (kind) => {
  const onWire = (octets) => (kind === "tcp" ? octets : doubled(octets));
  function call(format, parity) {
    const c = client(kind, { format, parity });
    if (kind !== "tcp") c.hostSends(IAC, DO, BINARY, IAC, WILL, BINARY, IAC, DO, COM_PORT);
    c.sent();
    return c;
  }

  // "A" has two bits set and "C" has three.
  test.each([
    ["7E1", "pass", [0x41, 0xc3, 0xc1], [0x41, 0x43, 0x41 | WRONG]],
    ["7O1", "pass", [0xc1, 0x43, 0x41], [0x41, 0x43, 0x41 | WRONG]],
    ["7M2", "pass", [0xc1, 0xc3, 0x41], [0x41, 0x43, 0x41 | WRONG]],
    ["7S1", "pass", [0x41, 0x43, 0xc1], [0x41, 0x43, 0x41 | WRONG]],
    ["7E1", "strip", [0x41, 0x43, 0x41], [0x41, 0x43, 0x41]],
    ["7N1", "pass", [0x41, 0x43, 0x41], [0x41, 0x43, 0x41]],
    ["8E1", "pass", [0x41, 0x43, 0xc1], [0x41, 0x43, 0xc1]],
  ])("with %s and parity: %s", (format, parity, octets, symbols) => {
    const c = call(format, parity);
    c.mobileSends(symbols);
    expect(c.sent()).toEqual(octets);
    c.hostSends(octets);
    expect(c.mobileReads()).toEqual(symbols);
  });

  test("strip hides wrong parity from the host, and ignores the host's bit 7", () => {
    const c = call("7E1", "strip");
    c.mobileSends([0x41 | WRONG]);
    expect(c.sent()).toEqual([0x41]);
    c.hostSends(0xc1);
    expect(c.mobileReads()).toEqual([0x41]);
  });

  test("pass keeps all 256 values through the circuit", () => {
    const c = call("7E1", "pass");
    c.hostSends(onWire(ALL_OCTETS));
    c.mobileSends(c.mobileReads());
    expect(c.sent()).toEqual(onWire(ALL_OCTETS));
  });

  test("a halted channel sends only its expedited character", () => {
    const c = call("7E1", "pass");
    c.mobileSends([0x41]);
    c.uplink.halted = true;
    c.uplink.expedite(0x13);
    expect(c.sent()).toEqual([0x93]);
    c.uplink.halted = false;
    expect(c.sent()).toEqual([0x41]);
  });
});
