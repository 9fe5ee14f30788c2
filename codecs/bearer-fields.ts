/** Every field of the bearer capability of GSM 04.08 10.5.4.5, with the octets that later phases added. */

import { field, flag, layerOf, readElement, splitGroups, type Element, type Values } from "./octet-groups.js";

const SPEECH_VERSIONS = {
  0: "full rate 1",
  1: "half rate 1",
  2: "full rate 2",
  4: "full rate 3",
  5: "half rate 3",
  6: "full rate 4",
  7: "half rate 4",
  8: "full rate 5",
  11: "half rate 6",
  15: "none",
};

/** Q.931 has the same codes. */
export const PARITIES = { 0: "odd", 2: "even", 3: "none", 4: "space", 5: "mark" } as const;

// prettier-ignore
export const GSM_LAYOUT = {
  radioChannel: field("radio channel requirement", "3", [7, 6],
    { 0: "half rate", 1: "full rate", 2: "dual, half rate preferred", 3: "dual, full rate preferred" }),
  coding: field("coding standard", "3", [5], { 0: "GSM" }),
  mode: field("transfer mode", "3", [4], { 0: "circuit", 1: "packet" }),
  transfer: field("information transfer capability", "3", [3, 1], { 0: "speech", 1: "udi", 2: "audio", 3: "fax" }),
  speechVersion1: field("speech version", "3a", [4, 1], SPEECH_VERSIONS),
  speechVersion2: field("speech version", "3b", [4, 1], SPEECH_VERSIONS),
  speechVersion3: field("speech version", "3c", [4, 1], SPEECH_VERSIONS),
  speechVersion4: field("speech version", "3d", [4, 1], SPEECH_VERSIONS),
  speechVersion5: field("speech version", "3e", [4, 1], SPEECH_VERSIONS),
  speechVersion6: field("speech version", "3f", [4, 1], SPEECH_VERSIONS),

  compression: flag("compression", "4", 7),
  structure: field("structure", "4", [6, 5], { 0: "SDU integrity", 3: "unstructured" }),
  duplex: field("duplex mode", "4", [4], { 0: "half", 1: "full" }),
  configuration: field("configuration", "4", [3], { 0: "point to point" }),
  nirr: flag("6 kbit/s radio interface requested", "4", 2),
  establishment: field("establishment", "4", [1], { 0: "demand" }),

  rateAdaption: field("rate adaption", "5", [5, 4], { 0: "none", 1: "V.110", 2: "X.31", 3: "other" }),
  accessProtocol: field("signalling access protocol", "5", [3, 1], {
    1: "I.440/I.450", 2: "X.21", 3: "X.28, dedicated PAD, individual NUI", 4: "X.28, dedicated PAD, universal NUI",
    5: "X.28, non-dedicated PAD", 6: "X.32",
  }),
  otherRateAdaption: field("other rate adaption", "5a", [5, 4], { 0: "V.120", 1: "H.223 and H.245", 2: "PIAFS" }),
  v120Header: flag("rate adaption header", "5b", 7),
  v120MultipleFrame: flag("multiple frame establishment", "5b", 6),
  v120ProtocolSensitive: flag("protocol sensitive mode", "5b", 5),
  v120LliNegotiation: flag("logical link identifier negotiation", "5b", 4),
  v120Assignor: flag("assignor only", "5b", 3),
  v120OutOfBand: flag("negotiation on a signalling connection", "5b", 2),

  layer1Identity: field("layer identity", "6", [7, 6], { 1: 1 }),
  layer1: field("user information layer 1 protocol", "6", [5, 2], { 0: "default" }),
  synchronous: field("synchronous", "6", [1], { 0: true, 1: false }),
  stopBits: field("number of stop bits", "6a", [7], { 0: 1, 1: 2 }),
  negotiation: flag("in-band negotiation", "6a", 6),
  dataBits: field("number of data bits", "6a", [5], { 0: 7, 1: 8 }),
  userRate: field("user rate", "6a", [4, 1], { 1: 300, 2: 1200, 3: 2400, 4: 4800, 5: 9600, 6: 12000, 7: "1200/75" }),
  intermediateRate: field("intermediate rate", "6b", [7, 6], { 2: 8000, 3: 16000 }),
  nicTx: flag("NIC on Tx", "6b", 5),
  nicRx: flag("NIC on Rx", "6b", 4),
  parity: field("parity", "6b", [3, 1], PARITIES),
  connectionElement: field("connection element", "6c", [7, 6],
    { 0: "transparent", 1: "non-transparent", 2: "both-transparent", 3: "both-non-transparent" }),
  modem: field("modem type", "6c", [5, 1], {
    0: "none", 1: "V.21", 2: "V.22", 3: "V.22bis", 4: "V.23", 5: "V.26ter", 6: "V.32", 7: "undefined", 8: "autobauding",
  }),
  otherModem: field("other modem type", "6d", [7, 6], { 0: "none", 2: "V.34" }),
  fixedNetworkRate: field("fixed network user rate", "6d", [5, 1],
    { 0: 0, 1: 9600, 2: 14400, 3: 19200, 4: 28800, 5: 38400, 6: 48000, 7: 56000, 8: 64000, 9: 33600, 10: 32000, 11: 31200 }),
  accepts14k4: flag("TCH/F14.4 acceptable", "6e", 7),
  accepts9k6: flag("TCH/F9.6 acceptable", "6e", 5),
  accepts4k8: flag("TCH/F4.8 acceptable", "6e", 4),
  trafficChannels: field("maximum number of traffic channels", "6e", [3, 1], [1, 2, 3, 4, 5, 6, 7, 8]),
  modifiableChannels: field("user initiated modification, in channels", "6f", [7, 5], [0, 1, 2, 3, 4, 4, 4, 4]),
  wantedRate: field("wanted air interface user rate", "6f", [4, 1],
    { 0: 0, 1: 9600, 2: 14400, 3: 19200, 5: 28800, 6: 38400, 7: 43200, 8: 57600 }),
  accepts28k8: flag("TCH/F28.8 acceptable", "6g", 7),
  accepts32k0: flag("TCH/F32.0 acceptable", "6g", 6),
  accepts43k2: flag("TCH/F43.2 acceptable", "6g", 5),
  asymmetry: field("channel coding asymmetry", "6g", [4, 3], { 0: "none", 1: "uplink biased", 2: "downlink biased" }),

  layer2Identity: field("layer identity", "7", [7, 6], { 2: 2 }),
  layer2: field("user information layer 2 protocol", "7", [5, 1],
    { 6: "X.25", 8: "ISO 6429", 10: "videotex", 12: "COPnoFlCt", 13: "X.75" }),
};

export type GsmFields = Values<typeof GSM_LAYOUT>;

export function readGsmFields(contents: Uint8Array): Element<typeof GSM_LAYOUT> {
  const [third, fourth, ...rest] = splitGroups(contents);
  const [fifth, sixth, seventh] = [0, 1, 2].map((layer) => rest.find((group) => layerOf(group) === layer));
  return readElement(GSM_LAYOUT, { 3: third, 4: fourth, 5: fifth, 6: sixth, 7: seventh });
}
