/** A gateway with a trunk and TCP hosts, and a client that checks each answer against the gateway's own OpenAPI. */

import { request } from "node:http";
import { buffer } from "node:stream/consumers";
import Ajv from "ajv/dist/2020.js";
import { expect } from "vitest";
import { openBench } from "../support/bench.js";
import { modemTerminal } from "../support/modem-terminal.js";
import { NaiveRlpMobile } from "../support/naive-rlp-mobile.js";
import { openPhone } from "../support/sip-phone.js";
import { until } from "../support/until.js";

/** Markup, a terminal's escape sequences in 7 and 8 bits, a bell and a new line. */
export const HOSTILE = '<img src=x onerror="window.hacked=1">\x1b[2J\x9b31m\x07\nforged';

/** Not `fetch`, which would not send a Host of our choice. */
export async function http(url, { method = "GET", headers = {}, body, path } = {}) {
  const response = await new Promise((resolve, reject) =>
    request(url, { method, headers, agent: false, ...(path && { path }) }, resolve)
      .on("error", reject)
      .end(body),
  );
  const octets = await buffer(response);
  return { status: response.statusCode, headers: response.headers, octets, text: String(octets) };
}

export const adminUrlOf = (gateway) =>
  /http:\S+/.exec(gateway.log().find(({ msg }) => /admin port is http/.test(msg)).msg)[0];

/** The description allows fields to be added. Here, one that it does not name is a fault. */
function closed(schema) {
  if (typeof schema !== "object" || schema === null) return schema;
  if (Array.isArray(schema)) return schema.map(closed);
  const copy = Object.fromEntries(Object.entries(schema).map(([key, value]) => [key, closed(value)]));
  return copy.properties ? { additionalProperties: false, ...copy } : copy;
}

export async function openClient(url, token) {
  const auth = token && { Authorization: `Bearer ${token}` };
  const description = JSON.parse((await http(`${url}/api/openapi.json`, { headers: { ...auth } })).text);
  const { components, paths } = closed(description);
  const formats = { "date-time": (text) => new Date(text).toISOString() === text };
  const ajv = new Ajv({ strict: false, formats }).addSchema({ components, paths }, "api");

  async function api(method, path, body) {
    const headers = { ...auth, ...(body !== undefined && { "Content-Type": "application/json" }) };
    const response = await http(url + path, { method, headers, body: JSON.stringify(body) });
    const template = path.split("?")[0].replace(/^(\/api\/\w+)\/[^/]+/, "$1/{id}");
    const described = paths[template][method.toLowerCase()].responses[response.status];
    expect(described, `${method} ${path} gave ${response.status} ${response.text}`).toBeDefined();
    const type = response.headers["content-type"];
    expect(Object.keys(described.content ?? {})).toEqual(type ? [type] : []);
    if (type !== "application/json") return response;
    const steps = [
      "paths",
      template,
      method.toLowerCase(),
      "responses",
      response.status,
      "content",
      type,
      "schema",
    ];
    const validate = ajv.getSchema(
      `api#/${steps.map((step) => encodeURIComponent(`${step}`.replaceAll("/", "~1"))).join("/")}`,
    );
    const value = JSON.parse(response.text);
    expect(validate(value) || validate.errors, response.text).toBe(true);
    return { ...response, body: value };
  }
  const get = async (path) => (await api("GET", path)).body;
  /** Waits until the detail of the call with this number passes `test`. */
  async function callWith(number, test = () => true) {
    let call;
    const probe = async () => {
      const [found] = (await get(`/api/calls?number=${encodeURIComponent(number)}`)).calls;
      call = found && (await get(`/api/calls/${found.id}`));
      return call && test(call) && call;
    };
    return until(probe, () => `${test} of ${JSON.stringify(call)}`);
  }
  return { api, get, callWith, description };
}

export async function openDesk({ token, routes = [], ...keys } = {}) {
  const phone = await openPhone();
  const bench = await openBench({
    trunks: { pstn: { peer: phone.peer } },
    routes: [...routes, { called: "555*", to: "trunk:pstn" }],
    admin: { listen: "127.0.0.1:0", token },
    ...keys,
  });
  phone.gatewayPort = bench.gateway.sipPort();
  const url = adminUrlOf(bench.gateway);

  /** A V.22bis call with RLP and V.42. With `terminal`, something else than a modem answers. */
  async function callModem(
    called,
    terminal = modemTerminal("answerer", { modulation: "V.22bis", userRate: 2400, errorControl: true }),
  ) {
    const far = await phone.expect(called, terminal);
    const bearer = { transfer: 2, rate_adaption: 0, modem_type: 3, transp: 1 };
    const call = await bench.msc.dial(called, { mobile: new NaiveRlpMobile(2400), bearer });
    await far.message("INVITE");
    far.respond(200, { codec: "PCMA" });
    return { call, far };
  }

  /** A call from the trunk to a number that does not exist, with HOSTILE as its calling number. */
  async function callWithHostileText(called) {
    const calling = [...Buffer.from(HOSTILE, "latin1")].map(
      (octet) => `%${octet.toString(16).padStart(2, "0")}`,
    );
    const call = await phone.call(called, { calling: calling.join("") });
    await call.invite(["PCMA"], ["Subject: </pre><script>window.hacked=1</script>"]);
  }
  return { ...bench, ...(await openClient(url, token)), phone, url, callModem, callWithHostileText };
}
