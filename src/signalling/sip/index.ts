export { SipEndpoint } from "./endpoint.js";
export type { IncomingCall } from "./incoming-call.js";
export { SipSide } from "./side.js";
