import { execFileSync } from "node:child_process";
import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "vitest";
import { randomOctets } from "../support/random.js";
import { chat, network, PORT_FLAGS, scratchFolder, start } from "./support.js";

describe.concurrent("ZMODEM (lrzsz) through iwf dial --pty and a non-transparent call", () => {
  it.for([
    { sender: "mobile", ds: 0 },
    { sender: "host", ds: 0 },
    { sender: "mobile", ds: 3 },
    { sender: "host", ds: 3 },
  ])("moves a file from the $sender with +DS=$ds", async ({ sender, ds }, test) => {
    for (const peer of ["sz", "rz"]) execFileSync(peer, ["--version"]);
    // The run of one value takes V.42bis into compressed mode and out again.
    const content = Buffer.concat([randomOctets(4000, 3), Buffer.alloc(1500, 0x55), randomOctets(1000, 4)]);
    const [from, to] = [scratchFolder(test), scratchFolder(test)];
    writeFileSync(join(from, "random.bin"), content);
    const zmodem = (side, line) => {
      const stdio = [line, line, "pipe"];
      return side === sender
        ? start(test, "sz", ["-b", "random.bin"], { cwd: from, stdio })
        : start(test, "rz", ["-b"], { cwd: to, stdio });
    };

    let host;
    const { gateway, mobile } = await network(test, (socket) => {
      host = zmodem("host", "pipe");
      socket.pipe(host.child.stdin.on("error", () => undefined));
      host.child.stdout.pipe(socket);
    });
    await chat(mobile.path, `AT+CBST=71,0,1;+DS=${ds};D2323`, "CONNECT 9600");
    const port = openSync(mobile.path, PORT_FLAGS);
    const terminal = zmodem("mobile", port);
    closeSync(port);

    test.expect(await terminal.exited, terminal.stderr).toBe(0);
    // sz flushes the port as it leaves, which can take its last two characters. Then rz ends with the call.
    if (sender === "mobile") mobile.child.kill();
    test.expect(await host.exited, host.stderr).toBe(0);
    test.expect(readFileSync(join(to, "random.bin")).equals(content)).toBe(true);
    test.expect(gateway.stderr).toContain(ds ? "V.42bis" : "no compression");
  });
});
