import { describe, expect, test } from "vitest";
import { BINARY, BREAK_END, BREAK_START, client, COM_PORT, comPort, DO, DONT, IAC, WILL } from "./support.js";

const [BREAK_ON, BREAK_OFF, DTR_ON, DTR_OFF, RTS_ON, RTS_OFF] = [5, 6, 8, 9, 11, 12].map((value) =>
  comPort(5, value),
);
const [CD, DSR, CTS] = [0x80, 0x20, 0x10];
const modemState = (bits) => comPort(107, bits);

function agreed(options) {
  const c = client("rfc2217", options);
  c.hostSends(IAC, DO, BINARY, IAC, WILL, BINARY, IAC, DO, COM_PORT);
  const lines = () => {
    c.sent();
    return ["sa", "sb", "x"].filter((line) => c.downlink[line]);
  };
  return { ...c, settings: c.sent(), lines };
}

describe("clause 1: negotiation", () => {
  test("the call is answered, and data flows, only once the server agrees", () => {
    const c = client("rfc2217");
    expect(c.opening.slice(-3)).toEqual([IAC, WILL, COM_PORT]);
    c.mobileSends([65]);
    expect(c.sent(4999)).toEqual([]);
    expect(c.link.ready).not.toHaveBeenCalled();
    c.hostSends(IAC, DO, COM_PORT, IAC, DO, COM_PORT);
    expect(c.sent(1).at(-1)).toBe(65);
    expect(c.link.ready).toHaveBeenCalledOnce();
    expect(c.link.incompatible).not.toHaveBeenCalled();
  });

  test.each([
    [[IAC, DONT, COM_PORT], "refuses COM-PORT-OPTION"],
    [[], "did not answer the offer of COM-PORT-OPTION within 5 s"],
  ])("the answer %j ends the call", (answer, complaint) => {
    const c = client("rfc2217");
    c.hostSends(answer);
    c.sent(5000);
    expect(c.link.incompatible).toHaveBeenCalledExactlyOnceWith(expect.stringContaining(complaint));
    expect(c.link.ready).not.toHaveBeenCalled();
  });
});

describe("clause 2: settings", () => {
  test.each([
    [{}, [0x25, 0x80], 8, 1, 1],
    [{ format: "7E2", userRate: 300 }, [0x01, 0x2c], 7, 3, 2],
    [{ format: "8O1", parity: "pass" }, [0x25, 0x80], 8, 2, 1],
    [{ format: "7E1", parity: "pass" }, [0x25, 0x80], 8, 1, 1],
  ])("follow the call %j", (options, rate, size, parity, stop) => {
    expect(agreed(options).settings).toEqual(
      [
        comPort(1, 0, 0, ...rate),
        comPort(2, size),
        comPort(3, parity),
        comPort(4, stop),
        comPort(10, 0x10),
        comPort(11, 0xbb),
        DTR_ON,
        RTS_ON,
      ].flat(),
    );
  });

  test("one that the server did not take is logged once, and counted", () => {
    const c = agreed();
    c.hostSends(
      comPort(101, 0, 0, 0x12, 0xff),
      comPort(101, 0, 0, 0, 1),
      comPort(102, 8),
      comPort(103),
      comPort(),
    );
    expect(c.link.note).toHaveBeenCalledExactlyOnceWith("answered SET-BAUDRATE 9600 with 4863");
    expect(c.protocol.report().settingsRefused).toBe(1);
  });
});

describe("clause 3: control", () => {
  test("DTR and RTS stay ON while the mobile synchronises, and then follow SA and SB", () => {
    const c = agreed();
    expect(c.sent(1000)).toEqual([]);
    c.uplink.sa = c.uplink.sb = true;
    expect(c.sent()).toEqual([]);
    c.uplink.sb = false;
    expect(c.sent()).toEqual(RTS_OFF);
    Object.assign(c.uplink, { sa: false, sb: true });
    expect(c.sent()).toEqual([...DTR_OFF, ...RTS_ON]);
  });

  test("DTR goes OFF behind data that is held up", () => {
    const c = agreed();
    c.uplink.sa = true;
    c.sent();
    c.mobileSends([1, 2]);
    Object.assign(c.uplink, { sa: false, halted: true });
    expect(c.sent()).toEqual([]);
    c.uplink.halted = false;
    expect(c.sent()).toEqual([1, 2, ...DTR_OFF]);
  });

  test("a break keeps its place and its length", () => {
    const c = agreed();
    c.mobileSends([1, BREAK_START, BREAK_END | 300, 2]);
    expect(c.sent()).toEqual([1, ...BREAK_ON]);
    expect(c.sent(299)).toEqual([]);
    expect(c.protocol.flushed).toBe(false);
    expect(c.sent(1)).toEqual([...BREAK_OFF, 2]);
    expect(c.protocol.flushed).toBe(true);
  });

  test("a break lasts until its end comes, or the call's", () => {
    const c = agreed();
    c.mobileSends([BREAK_START]);
    expect([c.sent(), c.sent(5000)]).toEqual([BREAK_ON, []]);
    c.protocol.close();
    expect(c.sent()).toEqual(BREAK_OFF);
  });
});

describe("clause 4: notifications", () => {
  test.each([
    [DSR, ["sb", "x"]],
    [CD, ["sa", "x"]],
    [CTS, ["sa", "sb"]],
  ])("line %i counts as ON until it has been shown ON", (bit, others) => {
    const c = agreed();
    c.hostSends(modemState(0));
    expect(c.lines()).toEqual(["sa", "sb", "x"]);
    c.hostSends(modemState(bit), modemState(0));
    expect(c.lines()).toEqual(others);
    c.hostSends(modemState(255));
    expect(c.lines()).toEqual(["sa", "sb", "x"]);
  });

  test("CD goes OFF behind the data before it, and a pulse is not lost", () => {
    const c = agreed();
    c.hostSends(modemState(CD), 1, 2, modemState(0), modemState(CD), 3);
    c.mobileReads(1);
    expect(c.lines()).toContain("sb");
    c.mobileReads(1);
    expect(c.lines()).not.toContain("sb");
    expect(c.lines()).toContain("sb");
  });

  test("a break in NOTIFY-LINESTATE keeps its place", () => {
    const c = agreed();
    c.hostSends(1, comPort(106, 0x70), 2, comPort(106, 0x60));
    expect(c.mobileReads()).toEqual([1, BREAK_START, BREAK_END | 250, 2]);
  });
});

describe("clause 5: flow control", () => {
  test("the server suspends our data and commands", () => {
    const c = agreed();
    c.uplink.sa = true;
    c.sent();
    c.hostSends(comPort(108));
    c.uplink.sa = false;
    c.mobileSends([1]);
    expect(c.sent()).toEqual([]);
    c.hostSends(comPort(109));
    expect(c.sent()).toEqual([1, ...DTR_OFF]);
  });

  test("we suspend the server at 3072 characters and resume it at 2048, even if it echoes SUSPEND", () => {
    const c = agreed();
    c.hostSends(Array(3071).fill(1));
    expect(c.sent()).toEqual([]);
    c.hostSends(1);
    expect(c.sent()).toEqual(comPort(8));
    c.hostSends(comPort(108));
    c.mobileReads(1023);
    expect(c.sent()).toEqual([]);
    c.mobileReads(1);
    expect(c.sent()).toEqual(comPort(9));
  });

  test("once the mobile has left, a RESUME behind unread data still frees its last data", () => {
    const c = agreed();
    const stream = [...comPort(108), ...Array(5000).fill(1), ...comPort(109)];
    const taken = c.hostSends(stream);
    c.mobileSends([65]);
    expect(c.sent()).toEqual(comPort(8));
    c.protocol.ignoreData();
    c.hostSends(stream.slice(taken));
    expect(c.sent()).toEqual([...comPort(9), 65]);
  });
});
