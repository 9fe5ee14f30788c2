import { lstatSync, readFileSync, readlinkSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, it } from "vitest";
import { randomOctets } from "../support/random.js";
import {
  chat,
  dialPty,
  escape,
  iwf,
  network,
  offer,
  readUntil,
  scratchFolder,
  until,
  write,
} from "./support.js";

const NO_CARRIER = "\r\nNO CARRIER\r\n";
const ALL_VALUES = String.fromCharCode(...Array(256).keys());
const noise = (count, seed) => Buffer.from(randomOctets(count, seed)).toString("latin1");

/** Keeps what each connection sends. */
function recorder(onConnection = () => undefined) {
  const calls = [];
  const accept = (socket) => {
    const call = { socket, text: "", ended: false };
    calls.push(call);
    socket.on("data", (data) => (call.text += data.toString("latin1"))).on("end", () => (call.ended = true));
    onConnection(socket);
  };
  return { calls, accept };
}

describe.concurrent("iwf dial --pty", () => {
  it("serves call after call, and loses nothing at either end's hanging up", async (test) => {
    const { calls, accept } = recorder();
    const { gateway, mobile } = await network(test, accept);
    const { path } = mobile;
    test.expect(mobile.stdout).toMatch(/^\/dev\/pts\/\d+\n$/);
    test.expect(await chat(path, "ATE0S12=5", "OK")).toBe("ATE0S12=5\r\r\nOK\r\n");
    await chat(path, "ATD999", "NO CARRIER");
    test.expect(await chat(path, "AT+CEER", "OK")).toContain("cause 3, no route to destination");

    // More than can be sent before ATH comes.
    const upload = ALL_VALUES + noise(3000, 1);
    await chat(path, "AT+CRLP=40,30,100,9;+DS=3;D2323", "CONNECT 9600");
    await write(path, upload);
    await escape(path);
    await chat(path, "ATH", "OK");
    await until(
      () => calls[0].ended,
      () => "the host's connection to end",
    );
    test.expect(calls[0].text).toBe(upload);
    test.expect(gateway.stderr).toContain("windows 30 and 30, T1 1000 ms, N2 9, V.42bis");

    await chat(path, "AT+CBST=70,0,0;D2323", "CONNECT 4800");
    calls[1].socket.end(ALL_VALUES, "latin1");
    test.expect(await readUntil(path, NO_CARRIER)).toBe(ALL_VALUES + NO_CARRIER);
  });

  it("holds a host back while nobody reads the port, and a writer while the radio is busy", async (test) => {
    // It compresses so well that it fills every buffer in a moment.
    const download = [..."abcdefgh"].map((letter) => letter.repeat(12_000)).join("");
    const { calls, accept } = recorder((socket) => socket.write(download));
    const { mobile } = await network(test, accept, "--compress", "2323");
    await readUntil(mobile.path, "CONNECT 9600\r\n");
    await sleep(3000);
    test.expect((await readUntil(mobile.path, "h".repeat(12_000))) === download).toBe(true);

    let written = 0;
    const flood = Buffer.from(randomOctets(4096, 2));
    await write(mobile.path, download);
    await until(
      () => calls[0].text.length >= download.length,
      () => "the upload",
    );
    test.expect(calls[0].text === download).toBe(true);
    for (let i = 0; i < 100; i++) written += await sleep(5).then(() => offer(mobile.path, flood));
    test.expect(written).toBeLessThan(150_000);
  });

  it("replaces a stale link, keeps early data for a NUMBER, and tidies up at SIGTERM", async (test) => {
    const link = join(scratchFolder(test), "modem");
    symlinkSync(`${link}-gone`, link);
    const mobile = await dialPty(test, "--link", link, "2323");
    test.expect(readlinkSync(link)).toBe(mobile.path);
    await sleep(300);
    await write(link, "early");
    test.expect(await readUntil(link, "early")).toBe("\r\nCONNECT 9600\r\nearly");
    mobile.child.kill("SIGTERM");
    test.expect(await mobile.exited).toBe(0);
    test.expect(lstatSync(link, { throwIfNoEntry: false })).toBeUndefined();
  });

  it("overwrites neither a file nor a live link", async (test) => {
    const file = join(scratchFolder(test), "file");
    writeFileSync(file, "kept");
    symlinkSync(file, `${file}-link`);
    for (const link of [file, `${file}-link`]) {
      const run = iwf(test, "dial", "--pty", "--link", link);
      test.expect(await run.exited).toBe(1);
      test.expect(run.stderr).toContain("is not a stale symbolic link");
      test.expect(readFileSync(link, "utf8")).toBe("kept");
    }
  });

  it("is needed for --link, and to leave the number out", async (test) => {
    const runs = [iwf(test, "dial"), iwf(test, "dial", "--link", join(scratchFolder(test), "modem"), "1")];
    test.expect(await Promise.all(runs.map((run) => run.exited))).toEqual([1, 1]);
    test.expect(runs[0].stderr).toContain("missing required argument");
    test.expect(runs[1].stderr).toContain("needs --pty");
  });
});
