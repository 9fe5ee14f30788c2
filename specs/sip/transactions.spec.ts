import { describe, expect, test, vi } from "vitest";
import { NORMAL, rig, sdp } from "./peer.js";

const UP_TO_T2 = [0.5, 1.5, 3.5, 7.5, 11.5, 15.5, 19.5, 23.5, 27.5, 31.5];
const busy = (call) => {
  call.clear({ value: 17, reason: "Busy." });
  return () => {};
};

describe("RFC 3261 17.1: client transactions over UDP", () => {
  test("timer A doubles until timer B ends the call", async () => {
    const { peer, dial, endpoint } = await rig();
    const call = dial();
    await peer.next("INVITE");
    await peer.wait(0.05);
    expect(await peer.timesOf("INVITE", 64)).toEqual([0.5, 1.5, 3.5, 7.5, 15.5, 31.5]);
    const reason = `Trunk pstn at ${peer.here} did not respond in 32 s.`;
    expect(call.events).toEqual([
      { type: "cleared", cause: { value: 102, reason }, trunkFailed: true, givenUp: true },
    ]);
    expect([endpoint.liveCores, vi.getTimerCount()]).toEqual([0, 0]);
  });

  test("timer A lags by 50 ms, so that it does not cross a 2xx repeated after T1", async () => {
    const { peer, dial } = await rig();
    dial();
    await peer.next("INVITE");
    await peer.wait(0.549);
    expect(await peer.rest()).toEqual([]);
    await peer.wait(0.001);
    expect(await peer.rest()).toEqual(["INVITE"]);
  });

  test("timer A stops at a provisional response", async () => {
    const { peer, dial } = await rig();
    dial();
    peer.reply(await peer.next("INVITE"), 100);
    expect(await peer.timesOf("INVITE", 4)).toEqual([]);
  });

  test("timer E doubles up to T2 until timer F", async () => {
    const { peer, connect, endpoint } = await rig();
    (await connect()).party.clear(NORMAL);
    await peer.next("BYE");
    expect(await peer.timesOf("BYE", 40)).toEqual(UP_TO_T2);
    expect([endpoint.liveCores, vi.getTimerCount()]).toEqual([0, 0]);
  });

  test("timer E is T2 after a provisional response, and stops at a final one", async () => {
    const { peer, connect } = await rig();
    (await connect()).party.clear(NORMAL);
    const bye = await peer.next("BYE");
    peer.reply(bye, 100);
    expect(await peer.timesOf("BYE", 9)).toEqual([0.5, 4.5, 8.5]);
    peer.reply(bye, 200);
    expect(await peer.timesOf("BYE", 9)).toEqual([]);
  });

  test("timer K keeps a finished BYE for T4", async () => {
    const { peer, connect, endpoint } = await rig();
    const call = await connect();
    await peer.wait(60);
    call.party.clear(NORMAL);
    peer.reply(await peer.next("BYE"), 200);
    await peer.wait(4.9);
    expect(endpoint.liveCores).toBe(1);
    await peer.wait(0.1);
    expect(endpoint.liveCores).toBe(0);
  });

  test("timer D: a repeated refusal is acknowledged for 32 s", async () => {
    const { peer, dial, endpoint } = await rig();
    const call = dial();
    const invite = await peer.next("INVITE");
    peer.reply(invite, 486);
    await peer.wait(31);
    peer.reply(invite, 486);
    expect([await peer.rest(), call.types()]).toEqual([["ACK", "ACK"], ["cleared"]]);
    await peer.wait(1);
    expect(endpoint.liveCores).toBe(0);
  });

  test("13.2.2.4: a repeated 2xx gets the same ACK", async () => {
    const { peer, connect } = await rig();
    const call = await connect();
    await peer.wait(31);
    peer.reply(call.invite, 200, { body: sdp() });
    expect((await peer.next("ACK")).text).toBe(call.ack.text);
    expect(call.events).toEqual([]);
  });

  test("8.1.1.7: INVITE, ACK and BYE each have a branch of 96 random bits", async () => {
    const { peer, connect } = await rig();
    const call = await connect();
    call.party.clear(NORMAL);
    const branches = [call.invite, call.ack, await peer.next("BYE")].map(({ branch }) => branch);
    for (const branch of branches) expect(branch).toMatch(/^z9hG4bK[0-9a-f]{24}$/);
    expect(new Set(branches).size).toBe(3);
  });
});

describe("RFC 3261 17.2: server transactions over UDP", () => {
  test("timer G repeats a refusal until timer H, and a repeated INVITE does not double it", async () => {
    const { peer, endpoint } = await rig({ onInvite: busy });
    const invite = peer.request("INVITE", { body: sdp() });
    await peer.next(486);
    peer.send(invite.text);
    await peer.next(486);
    expect(await peer.timesOf(486, 40)).toEqual(UP_TO_T2);
    expect([endpoint.liveCores, vi.getTimerCount()]).toEqual([0, 0]);
  });

  test("the ACK stops timer G, and timer I absorbs repeats for T4", async () => {
    const { peer, endpoint } = await rig({ onInvite: busy });
    const invite = peer.request("INVITE", { body: sdp() });
    peer.request("ACK", { ...invite, to: (await peer.next(486)).get("To") });
    await peer.wait(4.9);
    peer.send(invite.text);
    expect([await peer.rest(), endpoint.liveCores]).toEqual([["100"], 1]);
    await peer.wait(0.1);
    expect(endpoint.liveCores).toBe(0);
  });

  test("timer J: a repeated BYE gets its 200 for 32 s, and then nothing is left", async () => {
    const { peer, connect, endpoint } = await rig();
    const call = await connect();
    const bye = peer.request("BYE", call.dialog);
    await peer.wait(31);
    peer.send(bye.text);
    expect([await peer.rest(), call.types()]).toEqual([["200", "200"], ["cleared"]]);
    await peer.wait(1);
    peer.send(bye.text);
    expect([await peer.rest(), endpoint.liveCores, vi.getTimerCount()]).toEqual([["481"], 0, 0]);
  });
});
