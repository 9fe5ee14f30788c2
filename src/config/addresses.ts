/** The notations for hosts and ports. Each parser's failure says what was expected. */

import { BlockList, isIP, isIPv4, isIPv6 } from "node:net";
import * as E from "fp-ts/lib/Either.js";
import type { Endpoint } from "../core/call/party.js";
import { SIP_PORTS, type SipAddress, type Subnet } from "../core/routing/peer-options.js";
import { hostAndPort } from "../core/routing/find-route.js";
import { shaped, type Parser } from "./decoders.js";
import { anyCase, textShape } from "./shapes.js";

const DNS_PORT = 53;
const LAST_PORT = 65535;

/** For editors: the outline of an address, which the parsers below then check in full. */
const HOST = String.raw`(\[[^\]]+\]|[\w.-]+)`;
export const HOST_PORT = String.raw`${HOST}:\d+`;
export const schemes = (...names: string[]): string => String.raw`(${names.map(anyCase).join("|")}):(//)?\s*`;
const IP_ADDRESS = String.raw`(\d+(\.\d+){3}|\[?[\da-fA-F]*:[\da-fA-F:.]+\]?)`;

/** A listener may ask for port 0, which means any free one. A peer cannot be reached there. */
type Role = "listener" | "peer";

/** But for an IPv6 zone, which is the name of an interface. */
const lowerCase = (host: string): string => host.replace(/^[^%]*/, (address) => address.toLowerCase());

function isHostName(text: string): boolean {
  const labels = text.replace(/\.$/, "").split(".");
  // A last label of digits is a mistyped IPv4 address, which a resolver might read as another one.
  return (
    text.length <= 254 && labels.every((label) => /^\w[\w-]{0,62}$/.test(label)) && /\D/.test(labels.at(-1)!)
  );
}

/** Reads "HOST:PORT". `form` is the whole notation, for messages. */
export function parseEndpoint(
  text: string,
  form: string,
  role: Role,
  defaultPort?: number,
): E.Either<string, Endpoint> {
  const match = /^(?:\[([^\]]*)\]|([^:[\]]+))(?::(\d+))?$/.exec(text);
  if (!match) {
    const isBareIpv6 = isIPv6(text) || isIPv6(text.replace(/:\d+$/, ""));
    return E.left(isBareIpv6 ? `${form} with the IPv6 address in brackets` : form);
  }
  const [, bracketed, plain = "", digits] = match;
  const port = digits === undefined ? defaultPort : Number(digits);
  if (port === undefined) return E.left(form);
  if (!(bracketed === undefined ? isIPv4(plain) || isHostName(plain) : isIPv6(bracketed))) {
    return E.left(`${form} with a valid host name or IP address`);
  }
  const firstPort = role === "listener" ? 0 : 1;
  if (port < firstPort || port > LAST_PORT)
    return E.left(`${form} with a port from ${firstPort} to ${LAST_PORT}`);
  return E.right({ address: lowerCase(bracketed ?? plain), port });
}

/** Splits "scheme:rest", or "scheme://rest" as fingers used to URLs type it. */
export function splitScheme(text: string): { scheme: string; rest: string } {
  const [, scheme = "", rest = ""] = /^([a-z][a-z\d]*):(?:\/\/)?(.*)$/i.exec(text) ?? [];
  return { scheme: scheme.toLowerCase(), rest: rest.trim() };
}

/** Ours is "udp:HOST:PORT". A carrier writes a URI or a bare name, and those are read too. */
export function sipAddress(role: Role): Parser<SipAddress> {
  const form = "udp:, tcp: or tls: and then HOST or HOST:PORT";
  const outline = String.raw`(${schemes("udp", "tcp", "tls", "sip", "sips")})?${HOST}(:\d+)?(;\w+=\w+)?`;
  return shaped(textShape(outline), (text) => {
    const [, scheme = "sip", rest = "", param] =
      /^(?:(udp|tcp|tls|sips?):(?:\/\/)? *)?(.*?)(?:;transport=(udp|tcp|tls))?$/i
        .exec(text)
        ?.map((part?: string) => part?.toLowerCase()) ?? [];
    const transport = (
      scheme === "sips" ? "tls" : scheme === "sip" ? (param ?? "udp") : scheme
    ) as SipAddress["transport"];
    const endpoint = parseEndpoint(rest, form, role, SIP_PORTS[transport]);
    if (E.isLeft(endpoint)) return endpoint;
    const { address: host, port } = endpoint.right;
    const named = role === "peer" && !isIP(host) && !/:\d+$/.test(rest);
    return E.right({ transport, host, port, ...(named && { defaultPort: true }) });
  });
}

export const nameServer = shaped<string>(textShape(String.raw`${IP_ADDRESS}(%\S+)?(:\d+)?`), (text) => {
  const form = "the IP address of a name server, with :PORT if it is not 53";
  return E.flatMap(
    parseEndpoint(isIPv6(text) ? `[${text}]` : text, form, "peer", DNS_PORT),
    ({ address, port }) => (isIP(address) ? E.right(hostAndPort(address, port)) : E.left(form)),
  );
});

export const subnet = shaped<Subnet>(textShape(String.raw`${IP_ADDRESS}(/\d+)?`), (text) => {
  const [, address = "", bits] = /^([^/%]+)(?:\/(\d+))?$/.exec(text) ?? [];
  const longest = isIPv4(address) ? 32 : 128;
  const prefix = bits === undefined ? longest : Number(bits);
  return isIP(address) && prefix <= longest
    ? E.right({ address: lowerCase(address), prefix })
    : E.left("an IP address or a network, such as 192.0.2.0/24");
});

export const tcpListener = shaped<Endpoint>(textShape(`(${schemes("tcp")})?${HOST_PORT}`), (text) => {
  const { scheme, rest } = splitScheme(text);
  return parseEndpoint(scheme === "tcp" ? rest : text, "tcp:HOST:PORT", "listener");
});

// Matches every spelling of the two wildcard addresses.
const WILDCARDS = new BlockList();
WILDCARDS.addAddress("0.0.0.0", "ipv4");
WILDCARDS.addAddress("::", "ipv6");

export const mediaAddress = shaped<string>(textShape(IP_ADDRESS), (text) => {
  const address = /^\[(.*:.*)\]$/.exec(text)?.[1] ?? text;
  // SDP has no notation for an IPv6 zone.
  if (isIP(address) === 0 || address.includes("%")) return E.left("an IP address, such as 192.0.2.1");
  return WILDCARDS.check(address, isIPv4(address) ? "ipv4" : "ipv6")
    ? E.left("one IP address of this machine (peers are told to send their media to it)")
    : E.right(address.toLowerCase());
});

/** "none" stays as it is, for a trunk that is to do without the gateway's. */
export const publicAddress = shaped<string>(textShape(`${IP_ADDRESS}|${anyCase("none")}`), (text) =>
  text.toLowerCase() === "none"
    ? E.right("none")
    : E.mapLeft(() => "an IP address, or none")(mediaAddress(text)),
);

export const portRange = shaped<{ first: number; last: number }>(
  textShape(String.raw`\d+\s*[-–]\s*\d+`),
  (text) => {
    const match = /^(\d+)\s*[-–]\s*(\d+)$/.exec(text);
    if (!match) return E.left("a range FIRST-LAST, such as 20000-29999");
    const first = Number(match[1]);
    const last = Number(match[2]);
    if (first < 1 || last > LAST_PORT || first > last) {
      return E.left(`a rising range of ports from 1 to ${LAST_PORT}`);
    }
    const secondEvenPort = first + (first % 2) + 2;
    return secondEvenPort <= last
      ? E.right({ first, last })
      : E.left("a range with at least two even ports (one for each leg of a call)");
  },
);
