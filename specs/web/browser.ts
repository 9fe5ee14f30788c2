/** Debian's Chromium, kept off the network. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { atEnd } from "../support/iwf.js";

const FLAGS = [
  ...["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"],
  ...["--disable-background-networking", "--disable-component-update"],
  // The first rule plays a site that has pointed its name at loopback. No other name resolves.
  "--host-resolver-rules=MAP rebound.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
  "--no-proxy-server",
];

export async function openBrowser() {
  const places = process.env.PATH.split(":").map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? places.find(existsSync);
  if (!executablePath) throw new Error("Install chromium, or name a browser in CHROMIUM.");
  const browser = await chromium.launch({ executablePath, args: FLAGS });
  atEnd(() => browser.close());

  /** `faults` collects the script's exceptions and what the content security policy refused. */
  return async function openPage(url, options = {}) {
    const page = await browser.newPage({ viewport: { width: 1400, height: 900 }, ...options });
    const [faults, requested] = [[], []];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on(
      "console",
      (message) => /Content Security|Trusted/i.test(message.text()) && faults.push(message.text()),
    );
    page.on("request", (request) => requested.push(request.url()));
    page.setDefaultTimeout(40_000);
    await page.goto(url);
    /** Set SCREENSHOTS to a folder to look at the page as the tests see it. */
    async function shoot(name) {
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
    }
    const overflows = () => page.evaluate("document.documentElement.scrollWidth > innerWidth");
    return Object.assign(page, { faults, requested, shoot, overflows });
  };
}
