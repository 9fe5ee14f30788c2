import { connect } from "node:net";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { startCapture } from "../capture/support.js";
import { reload, runWithSaboteur } from "../faults/support.js";
import { expectDataBothWays, terminalOf, testData } from "../support/bench.js";
import { atEnd, iwf } from "../support/iwf.js";
import { modemTerminal, terminalBehind } from "../support/modem-terminal.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { openPhone } from "../support/sip-phone.js";
import { openHost } from "../support/tcp-host.js";
import { until } from "../support/until.js";
import { throughAnnexA } from "./annex-a.js";
import { dataCall, dialTrunk, openCells } from "./live.js";

vi.setConfig({ maxConcurrency: 20 });

let cells, trunk, gateway, exchange;
const hosts = {};
beforeAll(async () => {
  for (const called of ["21", "22", "23"]) hosts[called] = await openHost();
  exchange = await openPhone();
  const wanted = { eight: {}, seven: { codec: "PCMU" }, polled: {}, isdn: {}, modem: { neighbour: true } };
  ({ cells, trunk, gateway } = await openCells(wanted, ({ polled }) => ({
    mobile: { peers: { mtx: { peer: exchange.peer, nmt: true } } },
    routes: [
      ...Object.entries(hosts).map(([called, { to }]) => ({ called, to })),
      { called: "5", to: "trunk:pstn", dms: "71,0,0" },
      { called: "6", to: "trunk:pstn", dms: "4,0,1" },
    ],
    numbers: [{ called: "4930", mobile: polled.calling, listen: "tcp:127.0.0.1:0" }],
  })));
  exchange.gatewayPort = gateway.sipPort();
});

describe.concurrent("DMS through the built command", () => {
  test("a mobile reaches a TCP host with 8-bit characters, and clears", async () => {
    const mobile = dataCall(cells.eight.mobile, "21");
    const host = await hosts[21].connection();
    await expectDataBothWays(mobile, terminalOf(host), 200);
    mobile.call.hangUp();
    await until(() => host.closed);
    expect(await gateway.recordOf(cells.eight)).toMatchObject({ cause: 16, clearedBy: "mobile" });
  });

  test("a host's last 7-bit characters arrive before its closing clears the call", async () => {
    const mobile = dataCall(cells.seven.mobile, "22", 7);
    const text = testData(300, 5, "7N1");
    (await hosts[22].connection()).socket.end(text);
    expect([await mobile.call.ended, mobile.received]).toEqual([true, text]);
  });

  test("a connection to a number's port calls the mobile", async () => {
    const mobile = dataCall(cells.polled.mobile);
    const socket = connect(gateway.portOf("4930"), "127.0.0.1");
    atEnd(() => socket.destroy());
    const headEnd = { received: Buffer.alloc(0), write: (octets) => socket.write(octets) };
    socket.on("data", (data) => (headEnd.received = Buffer.concat([headEnd.received, data])));
    await expectDataBothWays(mobile, headEnd, 200);
    socket.end();
    expect(await mobile.call.ended).toBe(true);
  });

  test("a mobile reaches a V.110 terminal adapter", async () => {
    const far = await trunk.expect("5", new NaiveMobile());
    const mobile = dataCall(cells.isdn.mobile, "5");
    expect((await far.message("INVITE")).codecs).toEqual(["CLEARMODE"]);
    far.respond(200, { codec: "CLEARMODE" });
    await expectDataBothWays(mobile, far.terminal, 200);
    await far.hangUp();
    expect(await mobile.call.ended).toBe(true);
  });

  test("another exchange's G.711 call on SIP reaches a TCP host", async () => {
    const terminal = terminalBehind({ kind: "dms", role: "initiator", characterBits: 8 });
    const call = await exchange.call("23", { terminal });
    expect((await call.invite(["PCMA"])).kind).toBe("200");
    const host = await hosts[23].connection();
    await expectDataBothWays(terminal, terminalOf(host), 200);
    await call.hangUp();
    await until(() => host.closed);
  });

  test("a call outlives a reload, and after its worker's death the mobile is released and calls again", async () => {
    const host = await openHost();
    const routes = [
      { called: "21", to: host.to },
      { called: "*", to: "trunk:pstn" },
    ];
    const own = await openCells({ cell: { fixedPorts: true } }, () => ({ routes }), 450, runWithSaboteur);
    const { mobile, radio, units } = own.cells.cell;
    radio.setLevel("cell", 60);
    const terminal = dataCall(mobile, "21");
    const flowing = expectDataBothWays(terminal, terminalOf(await host.connection()), 100);
    await until(() => terminal.received.length > 0);
    const { nmt } = own.config;
    const subscribers = [...nmt.subscribers, "6000001"];
    expect(await reload(own, { ...own.config, nmt: { ...nmt, subscribers } })).toMatch(/has been reloaded/);
    await flowing;

    // Its release has to name the power that it is on.
    await until(() => mobile.power === 2);
    own.gateway.sabotage(1, "throw");
    expect(await own.gateway.recordTo("21")).toMatchObject({ cause: 41 });
    await terminal.call.ended;
    await until(() => mobile.lamps.service && !units[1].transceiver.supervisory);
    await dialTrunk(own.trunk, mobile, "100");
    own.gateway.child.kill();
    own.cells.cell.network.close();
  });

  test("900-5 Annex A: every byte reaches a V.22bis modem and back, through fading, a switch and a power change", async () => {
    const modem = modemTerminal("answerer", { modulation: "V.22bis", userRate: 2400, errorControl: true });
    const capture = await startCapture(gateway, "--number", "6", "--user-data");
    await throughAnnexA({ trunk, gateway, cell: cells.modem, station: "modem", called: "6", modem });

    // Its capture replays from the NMT line, across the switch, and from the modem's side.
    capture.child.kill("SIGINT");
    await capture.exited;
    const replay = async (signal, from) =>
      (await iwf("decode", capture.file, "--signal", signal, "--from", from)).stdout;
    const [up, down, fromModem] = await Promise.all([
      replay("dms", "caller"),
      replay("dms", "answerer"),
      replay("v22bis", "answerer"),
    ]);
    expect([up, down.length, fromModem]).toEqual([modem.received, modem.received.length, down]);
  });
});
