import type { CircuitEnd } from "../circuit/circuit.js";
import type { HostPlan } from "../pipeline/plan.js";
import type { HostLink, HostProtocol } from "./protocol.js";
import { RawClient } from "./raw-client.js";
import { Rfc2217Client } from "./rfc2217-client.js";
import { TelnetClient } from "./telnet-client.js";

export type { HostLink, HostProtocol };

const CLIENTS = { tcp: RawClient, telnet: TelnetClient, rfc2217: Rfc2217Client } as const;

export function createHostProtocol(plan: HostPlan, end: CircuitEnd, link: HostLink): HostProtocol {
  return new CLIENTS[plan.kind](plan, end, link);
}
