/** A gateway with NMT lines on loopback, which several simulators share. */

import { once } from "node:events";
import { createServer } from "node:net";
import { stringify } from "yaml";
import { atEnd, runGateway, writeConfig, writeScratch } from "../support/iwf.js";
import { reservePorts } from "../support/ports.js";

/**
 * Each site has its own stations, subscriber and traffic area, and a file that shows only those. 2323 echoes, and
 * `callPort` calls the site's mobile.
 */
export async function nmtSites(system, stationCounts) {
  const ports = await reservePorts();
  atEnd(ports.release);
  const echo = createServer((socket) => socket.on("error", () => undefined).pipe(socket));
  await once(echo.listen(0, "127.0.0.1"), "listening");
  atEnd(() => void echo.close());
  const routes = [{ called: "2323", to: `tcp:127.0.0.1:${echo.address().port}` }];

  let port = ports.first;
  const end = () => `udp:127.0.0.1:${(port += 2)}`;
  const codec = system === 450 ? "PCMA" : "PCMU";
  const channel = (number, use) => ({ number, use, codec, listen: end(), peer: end() });
  const sites = stationCounts.map((count, site) => {
    const station = (n) => [
      `site${site}-${n}`,
      {
        trafficArea: `6${site + 1}`,
        area: n + 1,
        channels: [channel(88 + n, "calling"), channel(104 + n, "traffic")],
      },
    ];
    const callPort = ports.first + 1 + site;
    const mobile = `690926${site}`;
    return {
      stations: Object.fromEntries(Array.from({ length: count }, (_, n) => station(n))),
      subscriber: { number: mobile, password: "076" },
      number: { called: `49302${site}`, mobile, listen: `127.0.0.1:${callPort}` },
      callPort,
    };
  });
  const configOf = (some) => ({
    nmt: {
      system,
      stations: Object.assign({}, ...some.map(({ stations }) => stations)),
      subscribers: some.map(({ subscriber }) => subscriber),
    },
    routes,
    numbers: some.map(({ number }) => number),
  });
  const whole = await writeConfig(configOf(sites));
  const fileOf = (site) => writeScratch("iwf.yaml", stringify({ ...whole.config, ...configOf([site]) }));
  return {
    sites: sites.map((site) => ({ file: fileOf(site), callPort: site.callPort })),
    start: async () => (await runGateway(whole)).logged(/are taken on/),
  };
}
