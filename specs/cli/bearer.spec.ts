import { describe, expect, test } from "vitest";
import { iwf } from "../support/iwf.js";

const json = async (...args) => JSON.parse(String((await iwf("bearer", "--json", ...args)).stdout));

describe.concurrent("iwf bearer", () => {
  test("explains a bearer in words, with its mapping", async () => {
    const { code, stdout } = await iwf("bearer", "a28881211563a6");
    expect(code).toBe(0);
    expect(String(stdout)).toMatch(
      /^3.1 kHz audio V.32, 9600 bit\/s 8N1, non-transparent\n.*bs26, AT\+CBST=7,0,1\n/,
    );
    expect(String(stdout)).toMatch(/table 6A: 90902348463bdc\n[^]*5d +modem type +V.32\n$/);
  });

  test.each([
    ["71,0,0"],
    ["AT+CBST=71,0,0"],
    ["A1:B8:89:21:15:63:80"],
    ["0xa1b88921156380"],
    "a1 b8 89 21 15 63 80".split(" "),
  ])("reads %s", async (...words) => {
    expect(await json(...words)).toMatchObject({
      gsm: "a1b88921156380",
      isdn: "8890214840bb",
      cbst: "71,0,0",
    });
  });

  test("says what each kind of MSC gets", async () => {
    expect(await json("75,0,3")).toMatchObject({
      mncc: { cause: 65, reason: expect.stringMatching(/OsmoMSC.*14400/) },
      sip: { served: expect.stringMatching(/14400.*non-transparent$/) },
    });
  });

  test("maps fax, which is refused", async () => {
    expect(await json("a3b88120156380")).toMatchObject({ isdn: "9090a3", hlc: "9184", sip: { cause: 65 } });
  });

  test("--isdn maps the other way", async () => {
    expect(await json("--isdn", "90902343203bd3")).toMatchObject({ cbst: "4,0,3", isdn: "90902343203bd3" });
  });

  test.each([
    [["a1b"], /Expected octets in hex/],
    [["99,0,0"], /AT\+CBST speed/],
    [["0407a1b88921156380"], /tag and length/],
    [["a1b889211f6380"], /user rate 15/],
    [["--isdn", "8890"], /called number/],
    [["--isdn", "88902149"], /14400.*cause 65/],
  ])("%j fails with a sentence", async (args, words) => {
    const { code, stdout, stderr } = await iwf("bearer", ...args);
    expect([code, stdout.length, stderr]).toEqual([1, 0, expect.stringMatching(words)]);
  });
});
