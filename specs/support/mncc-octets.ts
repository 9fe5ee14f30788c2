/** MNCC by the raw offsets of OsmoMSC's structures on x86-64. It shares nothing with codecs/mncc. */

// prettier-ignore
const TYPES = {
  SETUP_REQ: 0x101, SETUP_CNF: 0x104, SETUP_COMPL_REQ: 0x105, CALL_CONF_IND: 0x107, ALERT_IND: 0x10b, REJ_IND: 0x128,
  SETUP_IND: 0x102, SETUP_RSP: 0x103, SETUP_COMPL_IND: 0x106, CALL_PROC_REQ: 0x108, ALERT_REQ: 0x10a,
  DISC_REQ: 0x10e, DISC_IND: 0x10f, REL_REQ: 0x110, REL_IND: 0x111, REL_CNF: 0x112, START_DTMF_IND: 0x115,
  START_DTMF_REJ: 0x117, MODIFY_IND: 0x11b, MODIFY_REJ: 0x11e, HOLD_IND: 0x11f, HOLD_REJ: 0x121,
  REJ_REQ: 0x127, RTP_CREATE: 0x204, RTP_CONNECT: 0x205,
};
// prettier-ignore
const BEARER_AT = {
  transfer: 12, mode: 16, coding: 20, radio: 24, speech_ver: 32, rate_adaption: 64, sig_access: 68, async: 72,
  nr_stop_bits: 76, nr_data_bits: 80, user_rate: 84, parity: 88, interm_rate: 92, transp: 96, modem_type: 100,
};
const USER_RATES = { 300: 1, 1200: 2, 2400: 3, 4800: 4, 9600: 5 };
const PARITIES = { O: 0, E: 2, N: 3, S: 4, M: 5 };

/** The fields of a transparent asynchronous UDI bearer. Spread others over them, such as `transp: 1`. */
export const bearerFields = (rate = 9600, format = "8N1") => ({
  transfer: 1,
  mode: 0,
  coding: 0,
  radio: 3,
  speech_ver: -1,
  rate_adaption: 1,
  sig_access: 1,
  async: 1,
  nr_stop_bits: Number(format[2]),
  nr_data_bits: Number(format[0]),
  user_rate: USER_RATES[rate],
  parity: PARITIES[format[1]],
  interm_rate: rate === 9600 ? 3 : 2,
  transp: 0,
  modem_type: 0,
});

export const V21_FIELDS = { transfer: 2, rate_adaption: 0, modem_type: 1 };

export function helloOctets({ version = 8, size = 1896, offsets = [104, 796, 812, 832] } = {}) {
  return Buffer.from(Uint32Array.of(0x400, version, size, 8, ...offsets).buffer);
}

export const sdpFor = (port, payloadType = 120) =>
  `v=0\r\no=OsmoMSC 0 0 IN IP4 127.0.0.1\r\ns=GSM Call\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n` +
  `m=audio ${port} RTP/AVP ${payloadType}\r\na=rtpmap:${payloadType} CLEARMODE/8000\r\na=ptime:20\r\n`;

/** A message from the MSC, which pads its RTP messages to the size of the others. */
export function mnccOctets(type, callref, fields = {}, size = 1896) {
  const { bearer, called, calling, cause, emergency, imsi = "", sdp = "", port, payloadType = 120 } = fields;
  const octets = Buffer.alloc(size);
  octets.writeUInt32LE(TYPES[type], 0);
  octets.writeUInt32LE(callref, 4);
  if (type.startsWith("RTP_")) {
    if (!port) return octets;
    octets.set([2, 0, port >> 8, port & 0xff, 127, 0, 0, 1], 8);
    octets.writeUInt32LE(payloadType, 136);
    octets.write(sdp, 144);
    return octets;
  }
  const present = [bearer && 0x1, called && 0x2, calling && 0x4, cause && 0x20, emergency && 0x100];
  octets.writeUInt32LE(
    present.reduce((bits, bit) => bits | bit, 0),
    8,
  );
  for (const [name, value] of Object.entries(bearer ?? {})) octets.writeInt32LE(value, BEARER_AT[name]);
  octets.write(called ?? "", 120);
  octets.write(calling ?? "", 172);
  octets.writeInt32LE(cause ?? 0, 328);
  octets.writeInt32LE(emergency ? 1 : 0, 812);
  octets.write(imsi, 816);
  octets.write(sdp, 850);
  return octets;
}

export function readMncc(datagram) {
  const octets = Buffer.from(datagram);
  const word = (at) => octets.readInt32LE(at);
  const text = (at) => octets.toString("latin1", at, octets.indexOf(0, at));
  const type = Object.keys(TYPES).find((name) => TYPES[name] === word(0)) ?? `0x${word(0).toString(16)}`;
  const head = { type, callref: octets.readUInt32LE(4), octets };
  if (word(0) === 0x400) return { type: "HELLO", octets };
  // A speech frame, or another message that is not a whole struct.
  if (octets.length < 144) return head;
  if (type.startsWith("RTP_")) {
    const address = octets.subarray(12, 16).join(".");
    return { ...head, address, port: octets.readUInt16BE(10), payloadType: word(136), sdp: text(144) };
  }
  const bearer = Object.fromEntries(Object.entries(BEARER_AT).map(([name, at]) => [name, word(at)]));
  return {
    ...head,
    bearer: word(8) & 0x1 ? bearer : undefined,
    cause: word(8) & 0x20 ? word(328) : undefined,
    called: word(8) & 0x2 ? text(120) : undefined,
    calling: word(8) & 0x4 ? text(172) : undefined,
    llc: word(8) & 0x10000 ? octets.toString("hex", 1875, 1875 + octets[1874]) : undefined,
    sdp: text(850),
  };
}
