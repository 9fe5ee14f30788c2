import * as E from "fp-ts/lib/Either.js";
import { beforeAll, describe, expect, test } from "vitest";
import { decodeConfig } from "../../src/config/index.js";
import { openBench } from "../support/bench.js";
import { iwf, writeScratch } from "../support/iwf.js";
import { adminUrlOf, http } from "./support.js";

const TOKEN = "5f2b-the-admin-token";
const BROWSER = { "User-Agent": "Mozilla/5.0", "Accept-Language": "en" };

async function open(admin) {
  const bench = await openBench({ admin });
  const url = adminUrlOf(bench.gateway).replace("0.0.0.0", "127.0.0.1");
  return { ...bench, url, ask: (path, headers, method) => http(url, { path, headers, method }) };
}

let loopback, released, guarded, tokenFile;
beforeAll(async () => {
  tokenFile = writeScratch("token", `${TOKEN}\n`);
  [loopback, released, guarded] = await Promise.all([
    open({ listen: 0 }),
    open({ listen: "0.0.0.0:0" }),
    open({ listen: "0.0.0.0:0", token: `file:${tokenFile}` }),
  ]);
});

describe.concurrent("on loopback with no token", () => {
  test("a port alone is on loopback", () => {
    expect(adminUrlOf(loopback.gateway)).toMatch(/^http:\/\/127\.0\.0\.1:/);
  });

  test.each([
    { Host: "localhost:9000" },
    { Host: "LOCALHOST" },
    { Host: "[::1]:9000" },
    { Host: "localhost:9000", Origin: "http://localhost:9000", "Sec-Fetch-Site": "same-origin" },
    { "Sec-Fetch-Site": "none" },
  ])("%j is answered, as through a tunnel", async (headers) => {
    expect((await loopback.ask("/api/status", headers)).status).toBe(200);
  });

  test("another site can neither read a call nor end it", async () => {
    const { call } = await loopback.callHost();
    const [{ id }] = JSON.parse((await loopback.ask("/api/calls")).text).calls;
    for (const headers of [
      { Origin: "https://other.example" },
      { Origin: "http://127.0.0.1:1" },
      { Origin: "null" },
      { "Sec-Fetch-Site": "cross-site" },
      { "Sec-Fetch-Site": "same-site" },
      { Host: "other.example", Origin: "http://other.example", "Sec-Fetch-Site": "same-origin" },
      { Host: "127.0.0.1.other.example" },
      { Host: "localhost.other.example:80" },
    ]) {
      for (const [path, method] of [
        ["/api/calls"],
        [`/api/calls/${id}/hangup`, "POST"],
        ["/api/captures", "OPTIONS"],
      ]) {
        const response = await loopback.ask(path, headers, method);
        expect(response.status, JSON.stringify(headers)).toBe(403);
        expect(Object.keys(response.headers).join()).not.toContain("access-control");
      }
    }
    expect(JSON.parse((await loopback.ask(`/api/calls/${id}`)).text).ending).toBeNull();
    await call.hangUp();
  });

  test("a rebound name gets no page and no metrics, and a scraper may still use any name", async () => {
    const Host = "gateway.example";
    for (const path of ["/", "/metrics"])
      expect((await loopback.ask(path, { Host, ...BROWSER })).status).toBe(403);
    for (const path of ["/metrics", "/healthz"])
      expect((await loopback.ask(path, { Host })).status).toBe(200);
  });

  test("a link from elsewhere opens the page, which cannot be framed and loads only its own files", async () => {
    const { status, headers } = await loopback.ask("/", { "Sec-Fetch-Site": "cross-site", ...BROWSER });
    expect(status).toBe(200);
    expect(headers["content-security-policy"]).toMatch(/default-src 'none'.*frame-ancestors 'none'/);
    expect(headers["content-security-policy"]).not.toMatch(/unsafe|\*|http/);
  });

  test.each([
    "/page/../server.js",
    "/page/%2e%2e/server.js",
    "/server.js",
    "/page/none.js",
    "//",
    "/view/words.d.ts",
  ])("%s is no file of the page", async (path) => expect((await loopback.ask(path)).status).toBe(404));
});

describe.concurrent("on another address", () => {
  test("with no token, health and metrics work, and the rest refuses with a sentence", async () => {
    for (const path of ["/healthz", "/metrics"])
      expect((await released.ask(path, { Host: "gateway.example", ...BROWSER })).status).toBe(200);
    for (const path of ["/", "/api/status", "/api/calls", "/api/openapi.json"])
      expect(await released.ask(path, { Authorization: "Bearer x" })).toMatchObject({
        status: 403,
        text: expect.stringContaining("until admin.token is set"),
      });
    expect(await released.gateway.logged(/admin\.token/)).toMatchObject({ level: "warn" });
  });

  test("with a token, the API needs it in the header, under any name", async () => {
    const status = async (headers, path = "/api/calls") => (await guarded.ask(path, headers)).status;
    expect(await status({ Authorization: `bearer ${TOKEN}`, Host: "gateway.example" })).toBe(200);
    for (const Authorization of ["", "Bearer ", `Bearer ${TOKEN}x`, `Bearer ${TOKEN.slice(0, -1)}`, TOKEN])
      expect(await status({ Authorization })).toBe(401);
    expect(await status({ Cookie: `token=${TOKEN}` }, `/api/status?token=${TOKEN}`)).toBe(401);
    expect(await status({ Authorization: `Bearer ${TOKEN}`, Origin: "https://other.example" })).toBe(403);
    for (const path of ["/", "/healthz", "/metrics"]) expect(await status({}, path)).toBe(200);
    expect(guarded.gateway.stderr).not.toContain(TOKEN);
  });

  test("the commands take the token from a file or from the configuration", async () => {
    const { url, file } = guarded;
    const [without, ...withIt] = await Promise.all(
      [[], ["--token-file", tokenFile], ["-c", file]].map((options) =>
        iwf("status", "--url", url, ...options),
      ),
    );
    expect(without).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/needs its admin token.*IWF_TOKEN/),
    });
    expect(withIt).toMatchObject([{ code: 0 }, { code: 0 }]);
  });
});

describe("admin.token", () => {
  const decode = (admin) => decodeConfig({ mobile: { mncc: "/run/mncc" }, admin });

  test("alone, opens the port on loopback", () => {
    expect(decode({ token: TOKEN }).right.config.admin.listen).toEqual({ address: "127.0.0.1", port: 8080 });
  });

  test.each([
    ["two words", "no space"],
    ["0123456789abcde", "at least 16 characters"],
    ["env:IWF_SPEC_NOT_SET", "a token in the environment variable IWF_SPEC_NOT_SET"],
  ])("%j is refused, and not repeated", (token, message) => {
    const outcome = decode({ token });
    expect(outcome).toEqual(E.left([expect.stringContaining(message)]));
    expect(outcome.left[0]).not.toContain(token);
  });
});
