/** What must agree between the container files, the systemd files and the configurations. */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { loadConfig } from "../../src/config/index.js";
import { accepted } from "../config/support.js";
import { MANIFEST, ROOT } from "../support/iwf.js";

const read = (file) => readFileSync(join(ROOT, file), "utf8");
const load = (file) => accepted(loadConfig(join(ROOT, file)));
const { kamailio, ...nodes } = parse(read("docker/compose.yaml"), { merge: true }).services;
const hostPort = ({ host, address = host, port }) => `${address}:${port}`;

test.each(Object.entries(nodes))("%s fits its service, and Kamailio", (name, service) => {
  const { config, warnings } = load(`docker/${name}/iwf.yaml`);
  expect(warnings).toEqual([]);
  expect(service.volumes).toContain(`./${name}:/etc/iwf:ro`);
  expect(service.environment.HEALTH_URL).toBe(`http://${hostPort(config.admin.listen)}/healthz`);
  expect(parseInt(service.stop_grace_period)).toBeGreaterThan(config.drain);
  expect(read("docker/kamailio/dispatcher.list")).toContain(`\n1 sip:${hostPort(config.sip.listen[0])} `);
  expect(kamailio.command).toContain(`TRUNK_SIDE=udp:${hostPort(config.trunks[0].peer)}`);
  expect(kamailio.command).toContain(`MOBILE_SIDE=udp:${hostPort(config.mobile.peers[0].peer)}`);
});

test("the nodes differ in their ports, and in nothing else", () => {
  const [one, two] = Object.keys(nodes).map((name) => load(`docker/${name}/iwf.yaml`).config);
  expect(one.rtp.ports.last).toBeLessThan(two.rtp.ports.first);
  expect({ ...one, sip: two.sip, rtp: two.rtp, admin: two.admin }).toEqual(two);
});

test("the unit waits out the drain, and its records are the ones that are rotated", () => {
  const { config, warnings } = load("systemd/iwf.yaml");
  const setting = (name) => new RegExp(`^${name}=(.*)$`, "m").exec(read("systemd/iwf.service"))[1];
  expect(warnings).toEqual([]);
  expect(Number(setting("TimeoutStopSec"))).toBeGreaterThan(config.drain);
  expect(config.records).toBe(`/var/log/${setting("LogsDirectory")}/calls.jsonl`);
  expect(read("systemd/iwf.logrotate")).toContain(`\n${config.records} {`);
});

test("an image's build is given every source, and all that the package reads when it runs", () => {
  const sources = JSON.parse(/const SOURCES = (\[.*\])/.exec(read("scripts/build.js"))[1]);
  const needed = MANIFEST.files.filter((name) => !/^(dist|docker|examples|systemd)\b/.test(name));
  const admitted = read(".dockerignore").match(/(?<=^!).+/gm);
  expect(admitted).toEqual(expect.arrayContaining([...sources, ...needed, "scripts", "package-lock.json"]));
});
