/** RTCP through rtp.js, in the shape of codecs/rtcp.ts. */

import {
  ByePacket,
  CompoundPacket,
  ReceiverReportPacket,
  ReceptionReport,
  SdesPacket,
  SenderReportPacket,
} from "rtp.js/packets";

const SENDER = {
  ...{ ntpSeconds: "NtpSeconds", ntpFraction: "NtpFraction", timestamp: "RtpTimestamp" },
  ...{ packets: "PacketCount", octets: "OctetCount" },
};
const BLOCK = {
  ...{
    ssrc: "Ssrc",
    fractionLost: "FractionLost",
    packetsLost: "TotalLost",
    highestSequence: "HighestSeqNumber",
  },
  ...{ jitter: "Jitter", lastReport: "LastSRTimestamp", delay: "DelaySinceLastSR" },
};

const get = (object, names) =>
  Object.fromEntries(Object.entries(names).map(([ours, theirs]) => [ours, object[`get${theirs}`]()]));

function set(object, names, values) {
  for (const [ours, theirs] of Object.entries(names)) object[`set${theirs}`](values[ours] ?? 0);
  return object;
}

export function readByRtpJs(datagram) {
  const packets = new CompoundPacket(new DataView(Uint8Array.from(datagram).buffer)).getPackets();
  const [first] = packets;
  const ssrc = first.getSsrc();
  const chunk = packets
    .find((each) => each instanceof SdesPacket)
    .getChunks()
    .find((each) => each.getSsrc() === ssrc);
  return {
    ssrc,
    sender: first instanceof SenderReportPacket ? get(first, SENDER) : undefined,
    blocks: first.getReports().map((report) => get(report, BLOCK)),
    bye: packets.some((each) => each instanceof ByePacket && each.getSsrcs().includes(ssrc)),
    cname: chunk.getItems().find(({ type }) => type === 1).text,
  };
}

export function writeByRtpJs({ ssrc, sender, blocks = [], bye }) {
  const first = sender ? set(new SenderReportPacket(), SENDER, sender) : new ReceiverReportPacket();
  first.setSsrc(ssrc);
  first.setReports(blocks.map((block) => set(new ReceptionReport(), BLOCK, block)));
  const goodbye = new ByePacket();
  goodbye.setSsrcs([ssrc]);
  const compound = new CompoundPacket();
  compound.setPackets(bye ? [first, goodbye] : [first]);
  const view = compound.getView();
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}
