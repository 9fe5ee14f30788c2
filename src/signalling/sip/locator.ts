/** From a SIP address to the servers behind it (RFC 3263 4.2). The transport is configured, so NAPTR is not used. */

import { lookup, Resolver } from "node:dns/promises";
import { isIP, SocketAddress } from "node:net";
import type { Hop } from "../../../codecs/sip/response.js";
import type { SipAddress } from "../../core/routing/route.js";
import { inTryingOrder, type Weighted } from "../../core/routing/weighted.js";
import { LIMITS } from "./limits.js";
import { errorText } from "./link.js";

interface Server extends Weighted {
  readonly hops: readonly Hop[];
}

interface Entry {
  servers: Promise<readonly Server[]>;
  askedAt: number;
}

const NO_RECORD = ["ENOTFOUND", "ENODATA"];
const SERVICES = { udp: "_sip._udp", tcp: "_sip._tcp", tls: "_sips._tcp" };

/** In the form in which a socket reports a source. */
export function canonical(address: string): string {
  const family = isIP(address) === 6 ? "ipv6" : "ipv4";
  return new SocketAddress({ address, family }).address.replace(/^::ffff:(?=\d+\.)/, "");
}

export class Locator {
  private readonly resolver = new Resolver({ timeout: 1000, tries: 2 });
  private readonly cache = new Map<string, Entry>();

  /** Without `nameServers`, the system's are asked. */
  constructor(private readonly nameServers: readonly string[] = []) {
    if (nameServers.length > 0) this.resolver.setServers(nameServers);
  }

  /** In the order in which to try them. Rejects with a clause about the peer. */
  async locate(address: SipAddress): Promise<Hop[]> {
    const { host, port } = address;
    if (isIP(host)) return [{ address: canonical(host), port }];
    return inTryingOrder(await this.cached(address), Math.random()).flatMap(({ hops }) => hops);
  }

  close(): void {
    this.resolver.cancel();
  }

  /** An old answer serves while the next is fetched, and for as long as that fails. */
  private cached(address: SipAddress): Promise<readonly Server[]> {
    const key = JSON.stringify(address);
    const old = this.cache.get(key);
    const now = performance.now();
    if (old && now - old.askedAt < LIMITS.nameCacheMs) return old.servers;

    const servers = this.ask(address, old !== undefined);
    if (old) {
      old.askedAt = now;
      servers.then(
        () => (old.servers = servers),
        () => undefined,
      );
      return old.servers;
    }
    if (this.cache.size >= LIMITS.names) this.cache.delete(this.cache.keys().next().value!);
    this.cache.set(key, { servers, askedAt: now });
    servers.catch(() => this.cache.delete(key));
    return servers;
  }

  private async ask({ transport, host, port, defaultPort }: SipAddress, again: boolean): Promise<Server[]> {
    // A name without a dot is one of the hosts file's.
    const asksSrv = defaultPort && host.includes(".");
    // A name server's failure must not swap known servers for the domain's own address, which may be a web site.
    const none = (error: unknown): never[] => {
      if (again && !NO_RECORD.includes(errorText(error))) throw error;
      return [];
    };
    const found = asksSrv ? await this.resolver.resolveSrv(`${SERVICES[transport]}.${host}`).catch(none) : [];
    found.sort((a, b) => a.priority - b.priority);
    const records = found.length > 0 ? found : [{ name: host, port, priority: 0, weight: 0 }];
    let failure = "it has no address";
    const servers = await Promise.all(
      records.slice(0, LIMITS.serversPerName).map(async ({ name, port, priority, weight }) => {
        const addresses = await this.addressesOf(name).catch(
          (error: unknown) => ((failure = errorText(error)), []),
        );
        const hops = addresses
          .slice(0, LIMITS.serversPerName)
          .map((each) => ({ address: canonical(each), port }));
        return { priority, weight, hops: port === 0 ? [] : hops };
      }),
    );
    if (servers.some(({ hops }) => hops.length > 0)) return servers;
    throw new Error(`its name ${host} does not resolve (${failure})`);
  }

  private async addressesOf(name: string): Promise<string[]> {
    // RFC 2782: the target "." says that there is no such service.
    if (name === "") return [];
    if (this.nameServers.length === 0 || !name.includes("."))
      return (await lookup(name, { all: true })).map(({ address }) => address);
    const results = await Promise.allSettled([this.resolver.resolve4(name), this.resolver.resolve6(name)]);
    const addresses = results.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
    if (addresses.length === 0 && results[0].status === "rejected") throw results[0].reason;
    return addresses;
  }
}
