/** What the configuration, and the state of the whole gateway, mean for a new call. */

import type { Cause } from "../../../codecs/cause.js";
import type { Access } from "../negotiation/access.js";
import type { ModemSettings } from "../negotiation/modems.js";
import type { Terms } from "../negotiation/negotiate.js";
import type { RlpSettings } from "../rlp/parameters.js";
import { findSubscription } from "../routing/find-route.js";
import type { MobileNumber, Route, SipPeer, Subscriber } from "../routing/route.js";

export interface Policy {
  readonly routes: readonly Route[];
  readonly numbers: readonly MobileNumber[];
  readonly subscribers: readonly Subscriber[];
  /** The MSC of a mobile that no number names one for. Without it, the one on MNCC. */
  readonly defaultVia?: SipPeer | undefined;
  /** The subscribers of our NMT exchange, or all mobiles if there is no MSC. */
  readonly onNmtLines?: ReadonlySet<string> | "all" | undefined;
  readonly rlp: RlpSettings;
  readonly modems: ModemSettings;
  /** A random number from 0 to 1, for the choice among a group's trunks. */
  readonly draw?: number;
  /** Set while every modem of the pool is taken. */
  readonly poolFull?: boolean;
  /** Set while the gateway takes no calls. */
  readonly closed?: Cause | undefined;
}

export function termsFor(mobile: string, access: Access, policy: Policy): Terms {
  return {
    access,
    subscription: findSubscription(policy.subscribers, mobile),
    compression: policy.rlp.compression,
  };
}
