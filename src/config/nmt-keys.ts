/** The keys of `nmt`. */

import { isIP } from "node:net";
import * as E from "fp-ts/lib/Either.js";
import type { Endpoint } from "../core/call/party.js";
import {
  isChannel,
  type NmtSettings,
  type NmtSystem,
  type StationSettings,
} from "../core/nmt/mtx/settings.js";
import { hostAndPort } from "../core/routing/find-route.js";
import { HOST_PORT, parseEndpoint, schemes, splitScheme } from "./addresses.js";
import {
  list,
  named,
  oneOf,
  oneOrList,
  optional,
  scalar,
  section,
  shaped,
  unquoted,
  withDefault,
  withRule,
  withShortForm,
  type Decoder,
  type Parser,
} from "./decoders.js";
import { anyOf, integerShape, textShape } from "./shapes.js";
import { integer, numberPattern } from "./values.js";

const LAST_CHANNEL = 2023;
const CHANNELS = { 450: "1 to 399", 900: "1 to 1000, or 1025 to 2023" };

const digits = (count: number, expected: string): Parser<string> =>
  shaped(anyOf(textShape(String.raw`\d{${count}}`), integerShape(0, 10 ** count - 1)), (text) =>
    /^\d+$/.test(text) && text.length === count ? E.right(text) : E.left(expected),
  );

const trafficArea = shaped<string>(
  anyOf(textShape(String.raw`[\dA-Fa-f]{2}`), integerShape(0, 99)),
  (text) =>
    /^[\da-f]{2}$/i.test(text)
      ? E.right(text.toUpperCase())
      : E.left('the two digits Y1 and Y2, such as "68"'),
);

const lineEnd = (role: "listener" | "peer"): Parser<Endpoint> =>
  shaped(textShape(`(${schemes("udp")})?${HOST_PORT}`), (text) => {
    const { scheme, rest } = splitScheme(text);
    return E.flatMap(parseEndpoint(scheme === "udp" ? rest : text, "udp:ADDRESS:PORT", role), (endpoint) =>
      isIP(endpoint.address) ? E.right(endpoint) : E.left("udp:ADDRESS:PORT with an IP address"),
    );
  });

const repeatedIn = <Value>(values: readonly Value[]): Value | undefined =>
  values.find((value, i) => values.indexOf(value) < i);

const channel = withRule(
  section({
    number: scalar(integer(1, LAST_CHANNEL)),
    use: withDefault(oneOf("calling", "traffic", "combined"), "traffic"),
    power: withDefault(scalar(integer(0, 3)), 3),
    codec: withDefault(oneOf("PCMA", "PCMU"), "PCMA"),
    listen: scalar(lineEnd("listener")),
    peer: scalar(lineEnd("peer")),
  }),
  "peer",
  ({ listen, peer }) =>
    isIP(listen.address) === isIP(peer.address)
      ? undefined
      : "expected an address of the same IP version as listen",
);

const station = section({
  trafficArea: scalar(trafficArea),
  area: optional(scalar(integer(1, 4))),
  supervisory: withDefault(scalar(integer(1, 4)), 1),
  channels: oneOrList(channel),
});

const subscriber = section({
  number: scalar(digits(7, "seven digits, the country's and then the mobile's six, such as \"6909265\"")),
  password: optional(unquoted(digits(3, "three digits"))),
  category: withDefault(oneOf("ordinary", "priority", "coin-box"), "ordinary"),
});

function faultIn(stations: readonly StationSettings[], system: NmtSystem): string | undefined {
  if (stations.length === 0) return "expected at least one base station";
  for (const { name, channels } of stations) {
    const numbers = channels.map(({ number }) => number);
    const [wrong, twice] = [numbers.find((number) => !isChannel(system, number)), repeatedIn(numbers)];
    if (wrong) return `expected channels of NMT-${system} (${CHANNELS[system]}), found ${wrong} at ${name}`;
    if (twice) return `expected each channel of a station once, found ${twice} twice at ${name}`;
  }
  const ends = stations.flatMap(({ channels }) =>
    channels.map(({ listen }) => hostAndPort(listen.address, listen.port)),
  );
  const shared = repeatedIn(ends.filter((end) => !end.endsWith(":0")));
  return shared && `expected each channel to listen on a port of its own, found ${shared} twice`;
}

const keys = section({
  system: withDefault(oneOf<NmtSystem>(450, 900), 450),
  stations: named(station),
  subscribers: list(withShortForm(subscriber, "number")),
  tariffs: list(section({ called: scalar(numberPattern), class: scalar(digits(2, "two digits")) })),
  lowPowerFrom: withDefault(scalar(integer(0, 256)), 50),
});

export const nmtKeys: Decoder<NmtSettings> = withRule(
  withRule(keys, "stations", ({ stations, system }) => faultIn(stations, system)),
  "subscribers",
  ({ subscribers }) => {
    const twice = repeatedIn(subscribers.map(({ number }) => number));
    return twice && `expected each mobile once, found ${twice} twice`;
  },
);
