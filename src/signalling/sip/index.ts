export { presentCaller } from "./caller.js";
export { SipEndpoint, type SipOptions } from "./endpoint.js";
export type { IncomingCall, InviteHandler } from "./incoming-call.js";
export { PeerTable } from "./peers.js";
