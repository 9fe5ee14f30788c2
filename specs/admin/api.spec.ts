import { Validator } from "@seriousme/openapi-schema-validator";
import { beforeAll, describe, expect, test } from "vitest";
import { encodeG711 } from "../../codecs/g711.js";
import { exchange } from "../support/bench.js";
import { MANIFEST } from "../support/iwf.js";
import { until } from "../support/until.js";
import { http, openDesk } from "./support.js";

let desk;
beforeAll(async () => {
  desk = await openDesk({
    hosts: 4,
    maxCalls: 50,
    numbers: [{ called: "4930100", mobile: "20666", bearer: "7,0,1" }],
  });
});

const arrows = ({ ladder }, side) =>
  ladder.filter((step) => step.side === side).map(({ direction, text }) => `${direction} ${text}`);

describe.concurrent("the API of the built command, with every answer checked against its description", () => {
  test("the description is valid OpenAPI", async () => {
    expect(await new Validator().validate(desk.description)).toEqual({ valid: true });
  });

  test("the status has the MSC, the trunk, the pool and the workers", async () => {
    expect(await desk.get("/api/status")).toMatchObject({
      version: MANIFEST.version,
      problem: null,
      calls: { limit: 50 },
      modems: { size: 240 },
      workers: { running: [{}], deaths: 0 },
      mscs: [{ name: "mncc", address: desk.mncc, state: "up" }],
      trunks: [{ name: "pstn", address: desk.phone.peer }],
      records: { problem: null, lost: 0 },
    });
  });

  test("a modem call shows its line and its ladder, and stays exact while it is watched", async () => {
    const { call, far } = await desk.callModem("5551");
    const live = await desk.callWith("5551", ({ fixed }) => fixed.figures?.leg.errorControl === "V.42");
    const { id } = live;
    expect(live).toMatchObject({
      ...{ outcome: "live", state: "active", ending: null, calling: call.calling, to: "trunk:pstn" },
      bearer: "3.1 kHz audio V.22bis, 2400 bit/s 8N1, non-transparent",
      mobile: { leg: "non-transparent", codec: "CLEARMODE", figures: { buffer: { capacity: 4096 } } },
      fixed: {
        leg: "modem",
        address: `127.0.0.1:${far.port}`,
        figures: { leg: { phase: "data", retransmissions: 0 } },
      },
    });
    expect(live.fixed.figures.leg.snrDb).toBeGreaterThan(25);
    expect(arrows(live, "fixed")).toEqual(expect.arrayContaining(["out INVITE", "in 200 Phrase", "out ACK"]));
    expect(live.ladder.find(({ text }) => text === "INVITE").content).toContain(far.callId);
    expect(live.ladder[0].content).toMatch(/^bearer: 3.1 kHz audio V.22bis.*[^]*^called: "5551"$/m);

    const data = Buffer.from("watched ".repeat(25));
    far.terminal.write(data);
    const watch = () => desk.get(`/api/calls/${id}/signal`).then(({ fixed }) => fixed?.constellation.length);
    await Promise.all([1, 2, 3].map(() => until(watch)));
    await until(() => call.mobile.received.length >= data.length);
    expect(call.mobile.received).toEqual(data);

    await far.hangUp();
    const ended = await desk.callWith(
      "5551",
      (detail) => arrows(detail, "mobile").includes("in REL_IND") && detail.endedAt,
    );
    expect(ended).toMatchObject({ outcome: "completed", ending: { by: "fixed", cause: 16, verdict: null } });
    expect(arrows(ended, "mobile").filter((arrow) => arrow.startsWith("out"))).toEqual(
      call.types.map((type) => `out ${type}`),
    );
    expect(await desk.get(`/api/calls/${id}/signal`)).toEqual({ mobile: null, fixed: null });
  });

  test("a handshake that is stuck in the answer tone shows that phase and that tone", async () => {
    const samples = Int16Array.from(
      { length: 160 },
      (_, i) => 5000 * Math.sin((2 * Math.PI * 2100 * i) / 8000),
    );
    const tone = new Uint8Array(160);
    encodeG711("PCMA", samples, tone);
    const { call } = await desk.callModem("5553", { receive() {}, transmit: () => tone });
    const { id } = await desk.callWith("5553", ({ fixed }) => fixed.figures?.leg.phase === "answer-tone");
    const heard = await until(async () => (await desk.get(`/api/calls/${id}/signal`)).fixed?.received);
    expect(Math.abs(31.25 * heard.indexOf(Math.max(...heard)) - 2100)).toBeLessThan(32);
    await call.hangUp();
  });

  test("a caller who gives up on a silent line has a failed call, which says why", async () => {
    const { call } = await desk.callModem("5552", { receive() {}, transmit() {} });
    await desk.callWith(
      "5552",
      ({ findings, fixed }) => findings.length > 0 && fixed.figures.leg.phase === "calling-tone",
    );
    await call.hangUp();
    const ended = await desk.callWith("5552", ({ endedAt }) => endedAt);
    expect(ended).toMatchObject({
      outcome: "failed",
      ending: {
        cause: 16,
        verdict:
          "The mobile side hung up before the modems had connected: ours was still listening for the answer tone.",
      },
      findings: [expect.stringMatching(/^No RTP came from the fixed side/)],
    });
  });

  test("so has a transparent call whose mobile gives up before V.110 has synchronised", async () => {
    const mobile = { rate: 9600, format: "8N1", receive() {}, transmit: () => Buffer.alloc(160, 0xff) };
    const { call } = await desk.callHost({ mobile });
    await desk.callWith(call.calling, ({ state }) => state === "active");
    await call.hangUp();
    const { ending } = await desk.callWith(call.calling, ({ endedAt }) => endedAt);
    expect(ending.verdict).toBe("The mobile side hung up before the link to the mobile had come up.");
  });

  test("lost RTP shows while the call runs", async () => {
    const network = (datagram, index) => (index >= 40 && index < 43 ? [] : [datagram]);
    const { call } = await desk.callHost({ network });
    const live = await desk.callWith(call.calling, ({ findings }) => findings.length > 0);
    expect(live.mobile.figures.rtp.lostMs).toBe(60);
    expect(live.findings[0]).toMatch(/^60 ms of RTP from the mobile side never arrived .* no error control/);
    await call.hangUp();
  });

  test("a hang-up clears that call and no other, and is in its record and its log", async () => {
    const [chosen, other] = [await desk.callHost(), await desk.callHost()];
    await exchange(chosen, 0.1);
    const { id, mobile } = await desk.callWith(chosen.call.calling);
    expect(mobile.figures.delivered).toBe(96);
    expect((await desk.api("POST", `/api/calls/${id}/hangup`)).status).toBe(202);
    expect(await chosen.call.ended()).toBe(16);
    const reason = "An operator at 127.0.0.1 hung up the call.";
    expect(await desk.gateway.recordOf(chosen.call)).toMatchObject({ id, clearedBy: "gateway", reason });
    await until(() => desk.gateway.log().some(({ call, msg }) => call === id && msg.endsWith(reason)));
    expect((await desk.api("POST", `/api/calls/${id}/hangup`)).status).toBe(409);
    const { up } = await exchange(other, 0.1);
    expect(other.host.received).toEqual(up);
    await other.call.hangUp();
  });

  test("a capture waits for its number, is stopped, fetched and deleted", async () => {
    const { status, body } = await desk.api("POST", "/api/captures", { number: "8800" });
    expect([status, body]).toMatchObject([201, { state: "waiting", userData: false }]);
    const path = `/api/captures/${body.id}`;
    const { id } = await desk.gateway.recordOf(await desk.msc.dial("8800"));
    expect((await desk.api("POST", `${path}/stop`)).body).toMatchObject({ state: "done", call: id });
    expect((await desk.get("/api/captures")).captures).toEqual([await desk.get(path)]);
    expect((await desk.api("GET", `${path}/file`)).octets.readUInt32BE()).toBe(0x0a0d0d0a);
    expect((await desk.api("DELETE", path)).status).toBe(204);
    expect((await desk.api("GET", `${path}/file`)).status).toBe(404);
    expect((await desk.api("POST", "/api/captures", { call: id })).status).toBe(404);
  });

  test("a call to a mobile is found by the mobile's own number", async () => {
    const far = await desk.phone.call("4930100");
    const response = far.invite(["PCMA"]);
    const { id, ...call } = await desk.callWith("20666");
    expect(call).toMatchObject({ called: "4930100", to: "mobile:20666", caller: "fixed" });
    await desk.api("POST", `/api/calls/${id}/hangup`);
    expect((await response).cause).toBe(16);
  });

  test("the list is searched by number, identifier, IMSI and state, with the newest first", async () => {
    const calls = [];
    for (const called of ["99871", "99872", "99883"])
      calls.push(await desk.gateway.recordOf(await desk.msc.dial(called)));
    const found = async (query) => (await desk.get(`/api/calls?${query}`)).calls.map(({ called }) => called);
    expect(await found("number=987")).toEqual(["99872", "99871"]);
    expect(await found("number=998&state=failed&limit=1")).toEqual(["99883"]);
    expect(await found("number=998&state=live")).toEqual([]);
    expect(await found(`number=${calls[1].id.slice(0, 8)}`)).toEqual(["99872"]);
    expect(await found(`number=${calls[0].imsi}`)).toEqual(["99871"]);
    expect(await desk.get("/api/calls?number=998&limit=2")).toMatchObject({
      matched: 3,
      calls: [{ to: null, ending: { cause: 3, causeName: "no route to destination" } }, {}],
    });
  });

  test.each([
    ["GET", "/api/calls?state=constructor", 400, "must be one of"],
    ["GET", "/api/calls?limit=0", 400, "from 1 to 5000"],
    ["GET", "/api/calls?limit=5001", 400, "from 1 to 5000"],
    ["GET", "/api/calls?nubmer=1", 400, "state, number and limit"],
    ["GET", "/api/calls/%zz", 404, "No live or recent call"],
    ["GET", "/api/calls/__proto__/signal", 404, "No live or recent call"],
    ["POST", "/api/calls/0/hangup", 404, "No live or recent call"],
    ["GET", "/api/captures/0", 404, "No capture"],
    ["POST", "/api/captures", 415, "application/json"],
    ["POST", "/api/captures", 400, "either call or number", null],
    ["POST", "/api/captures", 400, "either call or number", { call: "1", number: "2" }],
    ["POST", "/api/captures", 400, "must be a string", { number: 2 }],
    ["POST", "/api/captures", 400, "no spaces", { number: "+49 30 100" }],
    ["POST", "/api/captures", 400, "true or false", { number: "2", userData: "no" }],
    ["POST", "/api/captures", 413, "4096 octets", { number: "2".repeat(5000) }],
    ["POST", "/api/stations/hill/orders", 400, "alarmReset", { channel: 1, order: "dance" }],
    ["POST", "/api/stations/hill/orders", 404, "No station", { channel: 1, order: "idle" }],
  ])("%s %s is refused with %i: %s", async (method, path, status, sentence, body) => {
    expect(await desk.api(method, path, body)).toMatchObject({
      status,
      body: { error: expect.stringContaining(sentence) },
    });
  });

  test("a GET changes nothing, and a route that does not exist says so", async () => {
    expect(await http(`${desk.url}/api/calls/0/hangup`)).toMatchObject({
      status: 405,
      headers: { allow: "POST" },
    });
    expect((await http(`${desk.url}/api/call`)).status).toBe(404);
    const broken = { method: "POST", headers: { "Content-Type": "application/json" }, body: "{" };
    expect((await http(`${desk.url}/api/captures`, broken)).text).toContain("not JSON");
  });
});
