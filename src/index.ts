/** The library entry. Each export is a promise to keep, so docs/library.md lists them all. */

export { decodeBearer, encodeBearer } from "../codecs/bearer-ie.js";
export type { Bearer, DataBearer } from "../codecs/bearer.js";
export { decodeG711, encodeG711, type G711Law } from "../codecs/g711.js";
export { decodeMncc, encodeMncc, type MnccMessage } from "../codecs/mncc/index.js";
export { emptyRtpPacket, readRtp, writeRtpHeader, type RtpHeader, type RtpPacket } from "../codecs/rtp.js";
export { compileDsp, createDsp } from "../dsp/index.js";
export type { BitSink, BitSource, Dsp, Modem, ModemOptions, ModemReceiver } from "../dsp/modem.js";
export type { Gateway } from "./gateway/gateway.js";
export { startGateway } from "./gateway/start.js";
