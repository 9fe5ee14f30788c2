/** Presents an INVITE to call control, as a call from a trunk or from a mobile behind an MSC. */

import { CAUSE, type Cause } from "../../../codecs/cause.js";
import { readGsmHeader, readIsdnHeader, writeGsmHeader } from "../../../codecs/sip/bearer-headers.js";
import { G711 } from "../../core/call/party.js";
import type {
  Codec,
  Party,
  PartyCommand,
  PartyListener,
  RemoteMedia,
  Setup,
  SetupHandler,
} from "../../core/call/party.js";
import type { Trace } from "../../core/call/trace.js";
import { accessVia } from "../../core/negotiation/access.js";
import type { SipPeer, Trunk } from "../../core/routing/route.js";
import type { IncomingCall } from "./incoming-call.js";
import { nameOf } from "./peer-name.js";
import type { KnownPeer } from "./peers.js";

class SipCaller implements Party {
  private remote: RemoteMedia | undefined;

  /** `codecs` are those that we may offer, if that is left to us. */
  constructor(
    private readonly call: IncomingCall,
    private readonly codecs: readonly Codec[],
  ) {}

  get trace(): Trace {
    return this.call.trace;
  }

  command(command: PartyCommand): void {
    const { call, remote } = this;
    switch (command.type) {
      case "proceed":
        this.remote = command.remote;
        if (command.gsm) call.responseHeaders = [writeGsmHeader(command.gsm)];
        break;
      case "connect-media":
        if (!remote) break;
        if (call.sdp !== "") call.answerWith(command.local, remote, command.speech);
        // A modem does not mind which law it gets.
        else
          call.offerWith(
            command.local,
            this.codecs.filter((codec) => G711.includes(codec) === G711.includes(remote.codec)),
            command.speech,
          );
        break;
      case "early-media":
        call.offerEarlyMedia();
        break;
      case "alert":
        call.ring();
        break;
      case "answer":
        call.answer();
        break;
      default:
        call.command(command);
    }
  }

  clear(cause: Cause): void {
    this.call.clear(cause);
  }
}

type Particulars = Pick<Setup, "origin" | "fault"> & Partial<Setup>;

const malformed = (reason: string): Pick<Setup, "fault"> => ({
  fault: { value: CAUSE.invalidMandatoryInformation, reason },
});

/** SIP's own headers win over the IAM, since a proxy may have changed only them (RFC 3398 7.2.1). */
function fromTrunk(call: IncomingCall, trunk: Trunk): Particulars {
  const { isup } = call;
  const header = readIsdnHeader(call.headers);
  const bare = { kind: "trunk", trunk, isdn: undefined } as const;
  if (header && "error" in header) return { origin: bare, ...malformed(header.error) };
  if (isup && "error" in isup)
    return { origin: bare, ...malformed(`The ISUP body cannot be read: ${isup.error}.`) };
  const iam = isup?.type === "IAM" ? isup : undefined;
  const formats = trunk.codecs.map((codec) => ({ codec, payloadType: 0, address: "", port: 0 }));
  return {
    origin: { ...bare, isdn: header ?? iam?.isdn },
    ...(iam && { calling: call.calling ?? iam.calling ?? "", withheld: call.withheld || iam.withheld }),
    ...(iam && call.called === "" && { called: iam.called }),
    ...(call.sdp === "" && { offer: { sdp: "", formats, leftToUs: true } }),
  };
}

function fromMsc(call: IncomingCall, peer: SipPeer): Particulars {
  const header = readGsmHeader(call.headers);
  const bare = { kind: "mobile", access: accessVia(peer), gsm: undefined } as const;
  if (header && "error" in header) return { origin: bare, ...malformed(header.error) };
  const fault = {
    value: CAUSE.bearerServiceNotImplemented,
    reason: `${nameOf(peer)} sent an INVITE with no SDP.`,
  };
  return { origin: { ...bare, gsm: header?.gsm }, ...(call.sdp === "" && { fault }) };
}

export function presentCaller(
  call: IncomingCall,
  known: KnownPeer,
  onSetup: SetupHandler,
  beyondLimit: boolean,
): PartyListener {
  const { kind, peer } = known;
  const name = nameOf(peer);
  call.describePeer(name, kind === "msc");
  const full = {
    value: CAUSE.noCircuitAvailable,
    reason: `${name} has its limit of ${peer.maxCalls} calls.`,
  };
  const setup = {
    called: call.called,
    calling: call.calling ?? "",
    withheld: call.withheld,
    offer: { sdp: call.sdp, formats: call.offer },
    ...(kind === "trunk" ? fromTrunk(call, peer) : fromMsc(call, peer)),
    ...(beyondLimit && { fault: full }),
  };
  call.malformed = setup.fault?.value === CAUSE.invalidMandatoryInformation;
  return onSetup(setup, new SipCaller(call, kind === "trunk" ? peer.codecs : []));
}
