import { expect, test } from "vitest";
import { iwf } from "../support/iwf.js";
import { knownUplink, scenario, TRANSPARENT_CALLS } from "./scenarios.js";

test("the transparent asynchronous recordings are there", () => {
  expect(TRANSPARENT_CALLS.length).toBeGreaterThanOrEqual(13);
});

test.concurrent.each(TRANSPARENT_CALLS)(
  "09.07 9.2.3: iwf decode gives the known data of $name",
  async (call) => {
    const { user_rate: rate, character_format: format } = call.rtp;
    const { code, stdout, stderr } = await iwf("decode", call.pcap, "--signal", "csd", "--format", format);
    expect({ code, data: stdout.toString("hex") }).toEqual({
      code: 0,
      data: knownUplink(call).toString("hex"),
    });
    expect(stderr).toContain(`transparent, ${rate} bit/s ${format}`);
  },
);

test.concurrent.each([
  [["--bearer", "71,0,0", "--port", 40000], "written_by_mobile_terminal_hex"],
  [["--from", "answerer"], "sent_by_app_hex"],
])("iwf decode %j gives what was %s", async (options, key) => {
  const call = scenario("calls/mo-udi-t-9600");
  const { stdout } = await iwf("decode", call.pcap, "--signal", "csd", ...options);
  expect(stdout.toString("hex")).toBe(call.known_data[key]);
});
