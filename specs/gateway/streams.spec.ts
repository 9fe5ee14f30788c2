import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { openBench } from "../support/bench.js";
import { atEnd } from "../support/iwf.js";
import { until } from "../support/until.js";

let serial = 0;
const request = (method, more = [], body = "") =>
  [
    `${method} sip:1@127.0.0.1 SIP/2.0`,
    `Via: SIP/2.0/TCP 127.0.0.1:9;branch=z9hG4bK${++serial}`,
    ...["From: <sip:2@127.0.0.1>;tag=a", "To: <sip:1@127.0.0.1>", `Call-ID: ${serial}`, `CSeq: 1 ${method}`],
    ...["Contact: <sip:2@127.0.0.1:9;transport=tcp>", ...more, `l: ${body.length}`, "", body],
  ].join("\r\n");

async function open(trunk = {}, sip = {}) {
  const { gateway } = await openBench({
    sip: { listen: "tcp:127.0.0.1:0", ...sip },
    trunks: { a: { peer: "tcp:127.0.0.1:9", ...trunk } },
  });
  const port = Number(/SIP listens on tcp:[\d.]+:(\d+)/.exec(gateway.stderr)[1]);
  return async (localAddress = "127.0.0.1") => {
    const socket = connect({ host: "127.0.0.1", port, localAddress, noDelay: true }).on(
      "error",
      () => undefined,
    );
    const client = { socket, text: "", statuses: () => client.text.match(/(?<=^SIP\/2.0 )\d+/gm) ?? [] };
    socket.setEncoding("latin1").on("data", (text) => (client.text += text));
    atEnd(() => void socket.destroy());
    await once(socket, "connect");
    return client;
  };
}

describe.concurrent("RFC 3261 18.3: SIP on TCP, through the built command", () => {
  test("messages are found however they are cut, and a ping gets its pong", async () => {
    const client = await (await open())();
    const text = request("OPTIONS", [], "SIP/2.0 200\r\n\r\n") + request("OPTIONS") + request("OPTIONS");
    for (let at = 0; at < text.length; at += 97) await sleep(2, client.socket.write(text.slice(at, at + 97)));
    await until(() => client.statuses().length === 3);
    await sleep(20, client.socket.write("\r\n"));
    client.socket.write("\r\n");
    await until(() => client.text.endsWith("\r\n\r\n\r\n"), "the pong");
    expect(client.statuses()).toEqual(["200", "200", "200"]);
  });

  test("a message that is too large, or never ends, costs only its own connection", async () => {
    const dial = await open();
    const [large, endless, slow, good] = [await dial(), await dial(), await dial(), await dial()];
    large.socket.write(request("OPTIONS", [], "x".repeat(20_000)).slice(0, 1000));
    endless.socket.write("x".repeat(20_000));
    slow.socket.write("OPTIONS sip:");
    await until(
      () => [large, endless, slow].every(({ socket }) => socket.destroyed),
      "three closed connections",
    );
    good.socket.write(request("OPTIONS"));
    await until(() => good.statuses().length === 1);
    expect(large.statuses()).toEqual(["513"]);
  });

  test("a stranger's connection, and one beyond the limit, are closed at once", async () => {
    const dial = await open({}, { maxConnections: 2 });
    const clients = [await dial("127.0.0.9"), await dial(), await dial(), await dial()];
    for (const { socket } of clients) socket.write(request("OPTIONS"));
    await until(() => clients.every((client) => client.socket.destroyed || client.text !== ""));
    expect(clients.map((client) => client.statuses().join())).toEqual(["", "200", "200", ""]);
  });

  test("a stranger that may have a password is asked for it, on at most 16 connections", async () => {
    const dial = await open({ challenge: { username: "u", password: "p" } });
    const clients = [];
    for (let i = 0; i < 17; i++) clients.push(await dial("127.0.0.9"));
    for (const { socket } of clients) socket.write(request("INVITE"));
    await until(() => clients.every((client) => client.socket.destroyed || client.text !== ""));
    expect(clients.map((client) => client.statuses().join())).toEqual([...Array(16).fill("401"), ""]);
  });

  test("calls beyond the rate get 503", async () => {
    const client = await (await open({ callRate: 3 }))();
    client.socket.write(Array.from({ length: 6 }, () => request("INVITE")).join(""));
    const finals = () => client.statuses().filter((status) => status !== "100");
    await until(() => finals().length === 6);
    expect(finals().sort()).toEqual(["404", "404", "404", "503", "503", "503"]);
  });
});
