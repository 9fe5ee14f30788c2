import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { beforeAll, describe, expect, test } from "vitest";
import { adminUrlOf, openClient, openDesk } from "../admin/support.js";
import { dataCall, openCells } from "../nmt-calls/live.js";
import { exchange } from "../support/bench.js";
import { atEnd, runGateway, writeConfig } from "../support/iwf.js";
import { openHost } from "../support/tcp-host.js";
import { until } from "../support/until.js";
import { openBrowser } from "./browser.js";

const TOKEN = "0123456789abcdef";
const SPEECH =
  "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 3\r\n";
const NARROW = { viewport: { width: 360, height: 740 }, colorScheme: "dark" };

let desk, openPage;
beforeAll(async () => {
  [desk, openPage] = await Promise.all([openDesk({ hosts: 2 }), openBrowser()]);
});

const row = (page, text) => page.locator("a.row", { hasText: text });
const figure = (page, side, label) =>
  page.getByRole("region", { name: side }).locator(`dt:text-is("${label}") + dd`).textContent();

describe("the page in Chromium", () => {
  // It runs alone: the far modem is in this process, and V.42 gives it only 750 ms to respond.
  test("follows a modem call from its handshake to the operator's hang-up", async () => {
    const page = await openPage(desk.url);
    const { call, far } = await desk.callModem("5551");
    await row(page, "5551").click();
    const detail = page.getByRole("region", { name: "The chosen call" });
    await detail.locator("summary", { hasText: "INVITE" }).first().click();
    await detail.locator(".note", { hasText: "hearing the answer tone" }).waitFor();
    await page.shoot("handshake");
    await desk.callWith("5551", ({ fixed }) => fixed.figures?.leg.errorControl === "V.42");
    await detail.locator(".note", { hasText: "V.42 link established" }).waitFor();
    await detail.getByRole("img", { name: /^Constellation of \d\d+/ }).waitFor();
    await detail
      .getByRole("img", {
        name: /^Spectrum. Received: strongest at 2\d\d\d Hz. Sent: strongest at (\d|1\d)\d\d Hz/,
      })
      .waitFor();
    // The page has been drawn again many times since the click.
    expect(await detail.locator("details[open] pre").innerText()).toContain(far.callId);
    expect(await detail.innerText()).toContain("3.1 kHz audio V.22bis, 2400 bit/s 8N1, non-transparent");
    expect(parseFloat(await figure(page, "Fixed side", "SNR"))).toBeGreaterThan(25);
    expect(await figure(page, "Fixed side", "V.42 retransmissions")).toMatch(/^\d+$/);
    expect(await figure(page, "Mobile side", "RLP retransmissions")).toMatch(/^\d+$/);
    expect(await figure(page, "Mobile side", "Buffer to this side")).toBe("0 of 4096");
    expect(await figure(page, "Fixed side", "Loss")).toBe("none");
    await detail.getByRole("button", { name: "Capture" }).click();
    await page.getByRole("dialog").getByRole("button", { name: "Capture" }).click();
    await page.locator(".capture", { hasText: /running.*no user data/ }).waitFor();
    far.terminal.write(Buffer.alloc(77, "x"));
    await until(async () => (await figure(page, "Mobile side", "Delivered")) === "77");

    await detail.getByRole("button", { name: "Hang up" }).click();
    await page.shoot("question");
    await page.keyboard.press("Enter");
    expect([await page.getByRole("dialog").isVisible(), call.cause]).toEqual([false, undefined]);
    await detail.getByRole("button", { name: "Hang up" }).click();
    await page.getByRole("dialog").getByRole("button", { name: "Hang up" }).click();
    expect(await call.ended()).toBe(16);
    await detail.locator(".verdict.completed", { hasText: "An operator at 127.0.0.1 hung up" }).waitFor();
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Download").click()]);
    const protocols = execFileSync(
      "tshark",
      ["-n", "-r", await download.path(), "-Tfields", "-eframe.protocols"],
      { stdio: "pipe" },
    );
    expect(String(protocols)).toMatch(/:sip[^]*:rtp/);
    await page.shoot("ended");
    await page.getByText("Delete").click();
    await page.locator(".capture").waitFor({ state: "detached" });
    expect([page.faults, page.requested.filter((url) => new URL(url).origin !== desk.url)]).toEqual([[], []]);
    await page.close();
  });

  test.concurrent("shows an NMT data call, whose channel takes no order meanwhile", async () => {
    const host = await openHost((socket) => socket.write("hello"));
    const { cells, gateway } = await openCells({ hill: {} }, () => ({
      routes: [{ called: "*", to: host.to }],
    }));
    const terminal = dataCall(cells.hill.mobile, "02323");
    const url = adminUrlOf(gateway);
    const [page, { api, get, callWith }] = await Promise.all([
      openPage(url, { colorScheme: "dark" }),
      openClient(url),
    ]);
    await row(page, "02323").click();
    await until(() => terminal.received.length === 5);
    await page.getByRole("img", { name: /^Spectrum/ }).waitFor();
    expect(await figure(page, "Mobile side", "DMS retransmissions")).toMatch(/^\d+$/);
    expect(await page.locator("#overview").innerText()).toMatch(/hill 2\s+traffic\s+busy/);
    await page.shoot("nmt");
    expect((await callWith("02323")).ladder.map(({ protocol }) => protocol)).toContain("nmt");
    expect((await api("POST", "/api/stations/hill/orders", { channel: 2, order: "idle" })).status).toBe(409);
    expect((await api("POST", "/api/stations/hill/orders", { channel: 1, order: "idle" })).status).toBe(202);
    await until(async () => (await get("/api/status")).stations[0].channels[0].state === "testing");
    expect(page.faults).toEqual([]);
    await page.close();
  });

  test.concurrent("shows why a call failed, with its caller's text as text, on a narrow screen", async () => {
    await desk.callWithHostileText("4711");
    const page = await openPage(desk.url, NARROW);
    await row(page, "4711").waitFor();
    await page.shoot("narrow-list");
    expect(await page.overflows()).toBe(false);
    await row(page, "4711").click();
    await page.locator("summary", { hasText: "INVITE" }).first().click();
    await page.shoot("narrow-hostile");
    const text = await page.locator("#call").innerText();
    expect(text).toContain('<img src=x onerror="window.hacked=1">\\u{1b}[2J');
    expect(text).toContain("</pre><script>window.hacked=1</script>");
    expect(text).toMatch(/Why it failed[^]*cause 1 \(unassigned number\)/i);
    expect(await page.locator("main img, main script").count()).toBe(0);
    expect([await page.evaluate("window.hacked"), await page.overflows(), page.faults]).toEqual([
      undefined,
      false,
      [],
    ]);
    await page.goBack();
    await row(page, "4711").waitFor();
    await page.close();
  });

  test.concurrent("another origin's page can neither read, drive nor frame it", async () => {
    const ends = await desk.callHost();
    const { id } = await desk.callWith(ends.call.calling);
    const hangUp = `${desk.url}/api/calls/${id}/hangup`;
    const site = createServer((_, response) => {
      const form = `<form method="post" target="sink" action="${hangUp}"></form><iframe name="sink"></iframe>`;
      response.setHeader("Content-Type", "text/html").end(`${form}<iframe src="${desk.url}/"></iframe>`);
    });
    await once(site.listen(0, "127.0.0.1"), "listening");
    atEnd(() => void site.close().closeAllConnections());

    const page = await openPage("about:blank");
    for (const host of ["127.0.0.1", "localhost"]) {
      await page.goto(`http://${host}:${site.address().port}/`);
      // A frame that had loaded would have asked for its script.
      expect(page.requested).toContain(`${desk.url}/`);
      expect(page.requested).not.toContain(`${desk.url}/page/main.js`);
      const attempts = [
        [`${desk.url}/api/calls`],
        [`${desk.url}/metrics`],
        [hangUp, { method: "POST", mode: "no-cors" }],
      ];
      const read = await page.evaluate(
        (all) =>
          Promise.all(
            all.map((each) =>
              fetch(...each).then(
                (response) => response.text(),
                () => "",
              ),
            ),
          ),
        attempts,
      );
      expect(read).toEqual(["", "", ""]);
      const [posted] = await Promise.all([
        page.waitForResponse(hangUp),
        page.evaluate("document.forms[0].submit()"),
      ]);
      expect(posted.status()).toBe(403);
    }
    await page.goto(desk.url.replace("127.0.0.1", "rebound.test"));
    const statuses = await page.evaluate(
      (paths) =>
        Promise.all(paths.map(([path, method]) => fetch(path, { method }).then(({ status }) => status))),
      [["/api/calls"], ["/metrics"], [new URL(hangUp).pathname, "POST"]],
    );
    expect(statuses).toEqual([403, 403, 403]);
    const { up } = await exchange(ends, 0.1);
    expect([ends.host.received, ends.call.cause]).toEqual([up, undefined]);
    await Promise.all([ends.call.hangUp(), page.close()]);
  });

  test.concurrent(
    "asks for the token, is empty at first, takes 240 calls by keyboard, and outlives its gateway",
    async () => {
      const own = await openDesk({
        token: TOKEN,
        hosts: 0,
        routes: [{ called: "555*", to: "mobile" }],
        numbers: [{ called: "555*" }],
      });
      const page = await openPage(own.url);
      await page.getByLabel("Token").fill("another");
      await page.keyboard.press("Enter");
      await page.getByText("The token is wrong.").waitFor();
      await page.shoot("token");
      await page.getByLabel("Token").fill(TOKEN);
      await page.keyboard.press("Enter");
      await page.getByText("No calls yet").waitFor();
      await page.shoot("empty");

      // Speech calls to mobiles that are being paged take no RTP port, and last longer than the test may.
      for (let i = 0; i < 240; i++) {
        const call = await own.msc.dial(`555${1000 + i}`, {
          manual: true,
          bearer: { transfer: 0 },
          setup: { sdp: SPEECH },
        });
        call.send("RTP_CREATE", { port: 4000, payloadType: 3, sdp: SPEECH });
      }
      await until(() => own.msc.messages.filter(({ type }) => type === "SETUP_REQ").length === 240);
      await until(async () => (await page.locator("a.row").count()) === 240);
      await page.keyboard.press("/");
      for (const key of ["ArrowDown", "ArrowDown", "ArrowDown", "ArrowUp"]) await page.keyboard.press(key);
      const id = await page.locator("a.row:focus").getAttribute("data-key");
      await page.keyboard.press("Enter");
      await page.locator("#call code", { hasText: id }).waitFor();
      await page.shoot("240");
      await page.keyboard.press("Tab");
      expect(await page.locator("#call button:focus").count()).toBe(1);
      await page.keyboard.press("Escape");
      await page.locator(`a.row:focus[data-key="${id}"]`).waitFor();
      await page.keyboard.press("/");
      await page.keyboard.type("555112");
      await until(async () => (await page.locator("a.row").count()) === 10);

      own.gateway.child.kill("SIGKILL");
      await page.getByText(/The gateway does not answer. This is how things stood at/).waitFor();
      expect(await page.locator("a.row").count()).toBe(10);
      await page.shoot("gone");
      await own.gateway.exited;
      await runGateway(await writeConfig({ admin: { listen: new URL(own.url).host, token: TOKEN } }));
      await page.getByText("No call matches").waitFor();
      await page.locator(".alert", { hasText: "Cannot reach the MSC" }).waitFor();
      await page.goto(`${own.url}/#${id}`);
      await page.getByText("The gateway does not know this call").waitFor();
      await page.shoot("restarted");
      expect(page.faults).toEqual([]);
      await page.close();
    },
  );
});
