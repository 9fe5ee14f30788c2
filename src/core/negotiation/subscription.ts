/** Basic services and the subscription check (09.07 clause 8). The numbers of GSM 02.02 and 02.03 are unverified: from memory. */

import * as E from "fp-ts/lib/Either.js";
import { isData, type DataBearer, type GsmCompatibility } from "../../../codecs/bearer.js";
import { CAUSE, type Cause } from "../../../codecs/cause.js";

const ASYNC = {
  300: "bs21",
  1200: "bs22",
  "1200/75": "bs23",
  2400: "bs24",
  4800: "bs25",
  9600: "bs26",
} as const;
const SYNC = { 1200: "bs31", 2400: "bs32", 4800: "bs33", 9600: "bs34" } as const;

const GROUPS = {
  speech: ["ts11"],
  async: ["bs20", ...Object.values(ASYNC)],
  sync: ["bs30", ...Object.values(SYNC)],
  alternate: ["bs61", "bs81"],
  fax: ["ts61", "ts62"],
} as const;

export type BasicService = (typeof GROUPS)[keyof typeof GROUPS][number];
type ServiceName = keyof typeof GROUPS | BasicService;
export type Subscription = readonly ServiceName[];

export const SERVICE_NAMES = [...Object.keys(GROUPS), ...Object.values(GROUPS).flat().sort()] as [
  ServiceName,
  ...ServiceName[],
];

/** The general services take in the single ones, and alternate fax takes in automatic fax. */
const COVERS: Partial<Record<ServiceName, readonly BasicService[]>> = {
  ...GROUPS,
  bs20: GROUPS.async,
  bs30: GROUPS.sync,
  ts61: GROUPS.fax,
};

export function basicServiceOf({ bearers, repeat }: GsmCompatibility): BasicService {
  const data = bearers.find(isData);
  if (!data) return "ts11";
  if (data.transfer === "fax") return repeat ? "ts61" : "ts62";
  if (repeat) return repeat === "circular" ? "bs61" : "bs81";
  const byRate: Partial<Record<DataBearer["userRate"], BasicService>> = data.synchronous ? SYNC : ASYNC;
  return byRate[data.userRate] ?? (data.synchronous ? "bs30" : "bs20");
}

export function isSubscribed(service: BasicService, subscription: Subscription): boolean {
  return subscription.some((name) => name === service || COVERS[name]?.includes(service));
}

/** Without a subscription, every service is allowed. */
export function checkSubscription(
  gsm: GsmCompatibility,
  subscription: Subscription | undefined,
): E.Either<Cause, GsmCompatibility> {
  const service = basicServiceOf(gsm);
  if (!subscription || gsm.emergency || isSubscribed(service, subscription)) return E.right(gsm);
  const group = Object.entries(GROUPS).find(([, services]) => services.some((each) => each === service))![0];
  const has =
    subscription.length === 0 ? "no subscription" : `a subscription only to ${subscription.join(", ")}`;
  const reason = `The call needs service ${service} (${group}), and the mobile has ${has}.`;
  return E.left({ value: CAUSE.bearerCapabilityNotAuthorized, reason });
}
