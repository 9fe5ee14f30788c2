/** V.42bis data compression. It knows nothing of the link below it, which must not lose or damage an octet. */

export { maxDecodedOctets, V42bisDecoder } from "./decoder.js";
export { MAX_ENCODED_OCTETS, V42bisEncoder } from "./encoder.js";
export { V42BIS_LIMITS, type OctetSink, type V42bisParameters } from "./parameters.js";
