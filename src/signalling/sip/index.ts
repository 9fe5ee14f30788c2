export { SipEndpoint, type SipOptions } from "./endpoint.js";
export type { IncomingCall, InviteHandler } from "./incoming-call.js";
export type { DialRequest } from "./outgoing-call.js";
