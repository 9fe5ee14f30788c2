/** Each storm sends `count` mutants, in batches that the gateway is shown to have read. */

import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { encodeIsup } from "../../codecs/isup.js";
import { writeRtcp } from "../../codecs/rtcp.js";
import { writeBody } from "../../codecs/sip/body.js";
import { DATA_IAM, FAX_IAM } from "../isup/messages.js";
import { NaiveMobile } from "../support/naive-mobile.js";
import { NaiveRlpMobile } from "../support/naive-rlp-mobile.js";
import { rtpOctets } from "../support/rtp-peer.js";
import { Mutator } from "./mutate.js";
import { udpQueue } from "./udp-queue.js";
import { NUMBERS } from "./wild-msc.js";
import { sipText } from "./wild-trunk.js";

/** As many as fit Linux's default socket buffer, with their responses. */
const BATCH = 25;
const ROUND = 250;

const offerFor = (port) =>
  [
    ...[
      "v=0",
      "o=- 1 1 IN IP4 127.0.0.1",
      "s=-",
      "c=IN IP4 127.0.0.1",
      "t=0 0",
      `m=audio ${port} RTP/AVP 97 8 18 101`,
    ],
    ...["a=rtpmap:97 CLEARMODE/8000", "a=gpmd:8 vbd=yes", "a=rtpmap:101 telephone-event/8000", "a=sendrecv"],
    ...["m=image 9 udptl t38", "c=IN IP6 ::1", ""],
  ].join("\r\n");

const extraHeaders = (here) => [
  ...["Supported: 100rel, timer", "Require: 100rel", "Session-Expires: 1800;refresher=uac", "Min-SE: 90"],
  ...[
    `Record-Route: <sip:${here};lr>`,
    "P-Asserted-Identity: <tel:+4930123>",
    "Privacy: id",
    "Reason: Q.850;cause=17",
  ],
  ...["RAck: 1 1 INVITE", "RSeq: 1", "X-ISDN-Bearer: 8890;llc=8890214840bb", "X-GSM-Bearer: a1b88921156380"],
  'Authorization: Digest username="a", realm="b", nonce="c", uri="sip:d", response="00", qop=auth, nc=00000001',
  'WWW-Authenticate: Digest realm="b", nonce="c", qop="auth", algorithm=SHA-256',
];

/** Sends what `next(dialog, index)` gives. Each round has a new call for the mutants to work on. */
async function overSip(
  { msc, mediaPort },
  trunk,
  count,
  next,
  { round = ROUND, barrier = () => trunk.barrier() } = {},
) {
  for (let sent = 0; sent < count;) {
    const dialog = await trunk.call(NUMBERS.answering, offerFor(mediaPort));
    for (const end = Math.min(count, sent + round); sent < end;) {
      for (let i = 0; i < BATCH; i++, sent++) trunk.write(next(dialog, sent));
      await barrier();
    }
    // A mutant may have raised the CSeq beyond that of any BYE.
    msc.hangUpOn(dialog.calling);
  }
}

/** Requests of every method, in a call and outside one, and the responses to the gateway's own INVITE. */
export async function sipStorm(rig, trunk, count) {
  const mutator = new Mutator(trunk.transport === "UDP" ? 0 : 1);
  const extras = extraHeaders(trunk.here);
  const sdp = offerFor(rig.mediaPort);
  const bodies = [{}, { content: sdp }, { content: sdp }, writeBody({ sdp, isup: DATA_IAM })];
  let [invite, callref] = [undefined, undefined];
  trunk.on("invite", (text) => (invite = text));
  const next = (dialog, n) => {
    if (trunk.transport === "UDP" && n % (4 * BATCH) === 0) {
      if (callref) rig.msc.send("REL_IND", callref);
      callref = rig.msc.dial(NUMBERS.trunk);
    }
    const method = mutator.pick([
      "INVITE",
      "ACK",
      "CANCEL",
      "BYE",
      "OPTIONS",
      "UPDATE",
      "PRACK",
      "REGISTER",
      "INFO",
    ]);
    const called = mutator.pick([NUMBERS.busy, NUMBERS.unknown]);
    const inDialog = mutator.below(method === "BYE" ? 20 : 2) === 0;
    const head =
      invite && mutator.below(4) === 0
        ? trunk.responseHead(invite, mutator.pick([100, 180, 180, 183, 183, 200, 200, 302, 401, 422, 486]))
        : trunk.head(method, called, inDialog ? dialog : {});
    return mutator.text(sipText([...head, mutator.pick(extras), mutator.pick(extras)], mutator.pick(bodies)));
  };
  await overSip(rig, trunk, count, next, { barrier: trunk.reconnect });
  if (callref) rig.msc.send("REL_IND", callref);
  trunk.removeAllListeners("invite");
}

export async function sdpStorm(rig, trunk, count) {
  const mutator = new Mutator(2);
  const sdp = offerFor(rig.mediaPort);
  const next = (dialog, n) => {
    const head = n % 50 === 0 ? trunk.head("INVITE", NUMBERS.busy) : trunk.head("UPDATE", "0", dialog);
    return sipText(head, { content: mutator.text(sdp) });
  };
  // A call holds at most 64 transactions, and would refuse further offers unread.
  await overSip(rig, trunk, count, next, { round: 50 });
}

export async function isupStorm(rig, trunk, count) {
  const mutator = new Mutator(3);
  const others = ["ACM", "CPG", "ANM", "CON", "REL", "RLC"].map((type) => ({ type, cause: 17 }));
  const [iams, rest] = [[DATA_IAM, FAX_IAM], others].map((list) =>
    list.map((each) => Buffer.from(encodeIsup(each))),
  );
  const both = writeBody({ sdp: offerFor(rig.mediaPort), isup: DATA_IAM });
  const [before, after] = both.content.split(iams[0].toString("latin1"));
  const alone = writeBody({ isup: DATA_IAM });
  await overSip(rig, trunk, count, (dialog, n) => {
    const isCall = n % 20 === 0;
    const content = mutator.octets(mutator.pick(isCall || n % 2 ? iams : rest)).toString("latin1");
    if (isCall)
      return sipText(trunk.head("INVITE", NUMBERS.busy), { ...both, content: before + content + after });
    const last = n % ROUND === ROUND - 1;
    return sipText(last ? trunk.head("BYE", "0", dialog) : trunk.head("UPDATE", "0"), { ...alone, content });
  });
}

export async function mnccStorm({ msc }, count) {
  const mutator = new Mutator(4);
  for (let sent = 0; sent < count;) sent += await msc.abuseCalls(mutator, Object.values(NUMBERS), BATCH);
}

/** True once the gateway has read them all. False if it has cleared the call meanwhile. */
async function sendAll(socket, port, datagrams) {
  await Promise.all(
    datagrams.map((datagram) => new Promise((sent) => socket.send(datagram, port, "127.0.0.1", sent))),
  );
  for (;;) {
    const queue = udpQueue(port);
    if (queue?.drops) throw new Error(`Port ${port} has dropped ${queue.drops} datagrams`);
    if (!queue?.unread) return queue !== undefined;
    await sleep(1);
  }
}

/** RTP and RTCP from a call's own peer. A stranger sends some of the same to the call that is being watched. */
export async function mediaStorm({ msc, media, stranger, watchedPorts }, count) {
  const mutator = new Mutator(5);
  const block = {
    ssrc: 0,
    fractionLost: 1,
    packetsLost: 2,
    highestSequence: 3,
    jitter: 4,
    lastReport: 5,
    delay: 6,
  };
  const sender = { ntpSeconds: 1, ntpFraction: 2, timestamp: 3, packets: 4, octets: 5 };
  media.rtp.on("message", (datagram) => (block.ssrc = datagram.readUInt32BE(8)));
  for (let sent = 0, calls = 0; sent < count; calls++) {
    const mobile = calls % 2 ? new NaiveRlpMobile(9600) : new NaiveMobile(9600);
    const callref = msc.dial(NUMBERS.host, { transp: calls % 2 });
    const [[{ port }]] = await Promise.all(
      ["RTP_CONNECT", "SETUP_RSP"].map((type) => once(msc, `${type} ${callref}`)),
    );
    const payloads = Array.from({ length: 8 }, () => Buffer.from(mobile.transmit()));
    for (let n = 0; n < 10_000 && sent < count;) {
      const rtp = Array.from({ length: 100 }, () => {
        const header = { payloadType: 120, sequence: n, timestamp: 160 * n, ssrc: 9 };
        return mutator.octets(rtpOctets(header, payloads[n++ % 8]), [
          [0, 12],
          [0, 172],
        ]);
      });
      const reports = [sender, undefined].map((each) =>
        writeRtcp({ ssrc: 9, sender: each, blocks: [block], bye: !each }, "wild"),
      );
      const rtcp = rtp.map(() => mutator.octets(mutator.pick(reports)));
      const watched = mutator.pick(watchedPorts);
      const read = await Promise.all([
        ...[sendAll(media.rtp, port, rtp), sendAll(media.rtcp, port + 1, rtcp)],
        ...[sendAll(stranger, watched, rtp.slice(0, 10)), sendAll(stranger, watched + 1, rtcp.slice(0, 10))],
      ]);
      if (read.includes(false)) break;
      sent += rtp.length;
    }
    msc.send("REL_IND", callref);
  }
}
