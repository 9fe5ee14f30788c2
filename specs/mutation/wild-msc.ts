/** The calls on an `MscPeer`'s socket that are there to be abused. It keeps nothing of them. */

import { EventEmitter, once } from "node:events";
import { bearerFields, mnccOctets, readMncc, sdpFor, V21_FIELDS } from "../support/mncc-octets.js";

export const NUMBERS = { host: "1", trunk: "2", busy: "3", unknown: "4", answering: "5050" };
const BARRIER = 0x7fff_fff0;
/** The type and reference, the bearer, the numbers, the cause, what is before the SDP, the SDP, and the LLC and HLC. */
// prettier-ignore
const SIGNAL_FIELDS = [[0, 12], [12, 92], [12, 92], [104, 110], [316, 20], [796, 54], [850, 150], [1874, 22], [0, 1896]];
// prettier-ignore
const RTP_FIELDS = [[0, 8], [8, 8], [136, 8], [144, 150]];
const BEARERS = [{}, { transp: 1 }, { async: 0 }, { ...V21_FIELDS, user_rate: 1 }, { transfer: 0 }];
const MID_CALL = [
  "SETUP_COMPL_IND",
  "START_DTMF_IND",
  "MODIFY_IND",
  "HOLD_IND",
  "ALERT_IND",
  "SETUP_CNF",
  "CALL_CONF_IND",
];

export class WildMsc extends EventEmitter {
  /** How many of each message the gateway sent. */
  seen = {};
  /** The reference of each answered call, by its calling number. */
  private answered = new Map();
  private callref = 0x9000_0000;

  /** `port` is where the media of these calls is to go. */
  constructor(
    private msc,
    private spared,
    private port,
  ) {
    super();
    const tame = msc.app.onMessage;
    msc.app.onMessage = (datagram) => {
      const message = readMncc(datagram);
      if (message.callref === spared) tame(datagram);
      else this.receive(message);
    };
  }

  send(type, callref, fields) {
    this.msc.send(this.valid(type, callref, fields));
  }

  dial(called, bearer) {
    const callref = ++this.callref;
    this.send("SETUP_IND", callref, { called, bearer: { ...bearerFields(), ...bearer } });
    this.send("RTP_CREATE", callref);
    return callref;
  }

  hangUpOn(calling) {
    this.send("REL_IND", this.answered.get(calling));
    this.answered.delete(calling);
  }

  /** Resolves once the gateway has read all that was sent: the socket is reliable and in order. */
  async barrier() {
    this.send("DISC_IND", BARRIER);
    await once(this, `REL_REQ ${BARRIER}`);
  }

  /** Takes `calls` calls through their steps together, and gives the number of mutants that it sent. */
  async abuseCalls(mutator, numbers, calls) {
    const callrefs = Array.from({ length: calls }, () => ++this.callref);
    const opened = new Set(callrefs);
    const steps = [
      "SETUP_IND",
      "RTP_CREATE",
      ...Array.from({ length: 12 }, () => mutator.pick([...MID_CALL, "RTP_CREATE"])),
    ];
    let mutants = 0;
    for (const type of [...steps, mutator.pick(["DISC_IND", "REL_IND", "REJ_IND"])]) {
      for (const callref of callrefs) {
        const bearer = { ...bearerFields(), ...mutator.pick(BEARERS) };
        const valid = this.valid(type, callref, { bearer, called: mutator.pick(numbers), cause: 16 });
        // The optional LLC and HLC are marked as present.
        if (type === "SETUP_IND") valid[10] |= mutator.below(4);
        const mutant = mutator.octets(valid, type === "RTP_CREATE" ? RTP_FIELDS : SIGNAL_FIELDS);
        const named = mutant.length >= 8 ? mutant.readUInt32LE(4) : 0;
        // The MSC has every right to clear the call that is being watched.
        if (named === this.spared || named === BARRIER) continue;
        opened.add(named);
        this.msc.send(mutant);
        mutants++;
      }
      await this.barrier();
    }
    for (const callref of opened) this.send("REL_IND", callref);
    return mutants;
  }

  private valid(type, callref, fields) {
    const { port } = this;
    return mnccOctets(type, callref, {
      calling: "77",
      imsi: "001010000000077",
      port,
      sdp: sdpFor(port),
      ...fields,
    });
  }

  private receive(message) {
    const { type, callref } = message;
    this.seen[type] = (this.seen[type] ?? 0) + 1;
    this.emit(`${type} ${callref}`, message);
    if (type === "DISC_REQ") this.send("REL_IND", callref);
    if (type === "REL_REQ" && callref !== BARRIER) this.send("REL_CNF", callref);
    if (type === "SETUP_RSP") this.send("SETUP_COMPL_IND", callref);
    if (type !== "SETUP_REQ") return;
    if (message.called !== NUMBERS.answering) return this.send("REJ_IND", callref, { cause: 17 });
    this.answered.set(message.calling, callref);
    for (const reply of ["CALL_CONF_IND", "ALERT_IND", "RTP_CREATE", "SETUP_CNF"]) this.send(reply, callref);
  }
}
