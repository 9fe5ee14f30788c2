import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { BINARY, COM_PORT, DO, IAC, leg, listen, until, WILL } from "./support.js";

const pattern = (length) => Buffer.from(Array.from({ length }, (_, i) => (i * 7 + (i >> 8)) % 251));

describe.each(["tcp", "telnet", "rfc2217"])("a %s host", (kind) => {
  async function connected(context) {
    let socket;
    const port = await listen(context, (accepted) => {
      socket = accepted.resume();
      if (kind !== "tcp") socket.write(Uint8Array.of(IAC, DO, BINARY, IAC, WILL, BINARY));
      if (kind === "rfc2217") socket.write(Uint8Array.of(IAC, DO, COM_PORT));
    });
    const call = leg(context, kind, port);
    await until(() => expect(socket && call.connected).toHaveBeenCalled());
    return { call, socket };
  }

  /** The mobile reads nothing until its own data has met the closed socket. */
  async function writesAndCloses(context, data) {
    const { call, socket } = await connected(context);
    // The kernel keeps sending after the close, so this is a host that has written and exited.
    await new Promise((done) => socket.write(data, done));
    await sleep(100);
    await once(socket.destroy(), "close");
    await until(() => {
      call.mobileSends([65]);
      expect(call.host.report().sendError).toBeDefined();
    });
    await until(() => expect(call.uplink.length).toBe(0));
    const before = call.host.report().unwritten;
    call.mobileSends(Array(1000).fill(65));
    await until(() => expect(call.host.report().unwritten).toBe(before + 1000));
    await until(() => {
      call.read();
      expect(call.ended).toHaveBeenCalledOnce();
    });
    return { received: Buffer.from(call.read()), cause: call.ended.mock.calls[0][0].value };
  }

  test("that writes 50 kB and closes loses none of it to our failed write", async (context) => {
    const data = pattern(50_000);
    const { received, cause } = await writesAndCloses(context, data);
    // The other kinds may still be negotiating, and a close with that unread is a reset.
    if (kind === "tcp") expect(cause).toBe(16);
    expect(received.length).toBe(data.length);
    expect(received.equals(data)).toBe(true);
  });

  test("that writes 200 kB and closes is cleared normally only if all of it came", async (context) => {
    const data = pattern(200_000);
    const { received, cause } = await writesAndCloses(context, data);
    // The host's own kernel drops what did not fit our window when it sends the reset.
    expect(received.length).toBeGreaterThan(50_000);
    expect(received.equals(data.subarray(0, received.length))).toBe(true);
    if (received.length < data.length) expect(cause).toBe(31);
  });

  test("is held back by a mobile that does not read", async (context) => {
    const { call, socket } = await connected(context);
    socket.write(Buffer.alloc(32 << 20, 65));
    await until(() => expect(call.downlink.free).toBeLessThan(2));
    await sleep(200);
    expect(socket.writableLength).toBeGreaterThan(0);
    expect(call.downlink.overflowed).toBe(0);
  });

  test("that does not read holds the circuit back, and then gets everything", async (context) => {
    const { call, socket } = await connected(context);
    let [sent, got] = [0, 0];
    socket.on("data", (octets) => (got += octets.filter((octet) => octet === 65).length)).pause();
    while (call.uplink.length === 0 && sent < 64 << 20) {
      for (; call.uplink.free > 0; sent++) call.uplink.write(65);
      call.host.poll(performance.now());
      if (call.uplink.length > 0) await sleep(50);
    }
    expect(call.uplink.length).toBeGreaterThan(0);
    expect(call.host.flushed).toBe(false);
    expect(call.host.report().unwritten).toBeLessThanOrEqual(4096);
    socket.resume();
    await until(() => expect([got, call.host.report().unwritten]).toEqual([sent, 0]));
  });
});

test("an access server that hangs up at once is not a normal clearing", async (context) => {
  const port = await listen(context, (socket) => socket.resume().end("Port already in use\r\n"));
  const call = leg(context, "rfc2217", port);
  await until(() =>
    expect(call.ended).toHaveBeenCalledWith({
      value: 27,
      reason: expect.stringContaining("before it had agreed"),
    }),
  );
  expect(call.connected).not.toHaveBeenCalled();
});
