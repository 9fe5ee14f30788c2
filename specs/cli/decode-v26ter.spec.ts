import { expect, test } from "vitest";
import { testData } from "../support/bench.js";
import { iwf, writeScratch } from "../support/iwf.js";
import { modemTerminal } from "../support/modem-terminal.js";

// No recording of another V.26ter modem is known, so this is a call between two of ours.
test.each([2400, 1200])("iwf decode --signal v26ter reads both directions at %i bit/s", async (userRate) => {
  const ends = ["caller", "answerer"].map((role, i) => {
    const terminal = modemTerminal(role, { modulation: "V.26ter", userRate, fixedRate: true });
    return { role, terminal, data: testData(200, i + 1), blocks: [] };
  });
  for (let ms = 0; ms < 20_000; ms += 20) {
    if (ms === 15_000) for (const { terminal, data } of ends) terminal.write(data);
    for (const { terminal, blocks } of ends) blocks.push(terminal.transmit());
    ends.forEach(({ terminal }, i) => terminal.receive(ends[1 - i].blocks.at(-1)));
  }
  for (const { role, data, blocks } of ends) {
    const file = writeScratch("call.alaw", Buffer.concat(blocks));
    const { code, stdout, stderr } = await iwf("decode", file, "--signal", "v26ter", "--from", role);
    expect({ code, stdout }, stderr).toEqual({ code: 0, stdout: data });
  }
});
