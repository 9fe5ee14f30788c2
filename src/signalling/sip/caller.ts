/** Presents an INVITE to call control, as a call from a trunk or from a mobile behind an MSC. */

import { CAUSE, type Cause } from "../../../codecs/cause.js";
import {
  readGsmHeader,
  readIsdnHeader,
  writeGsmHeader,
  type HeaderError,
} from "../../../codecs/sip/bearer-headers.js";
import type {
  Endpoint,
  Origin,
  Party,
  PartyCommand,
  PartyListener,
  RemoteMedia,
  SetupHandler,
} from "../../core/call/party.js";
import { accessVia } from "../../core/negotiation/access.js";
import type { IncomingCall } from "./incoming-call.js";
import type { KnownPeer } from "./peers.js";

class SipCaller implements Party {
  private remote: RemoteMedia | undefined;
  private local: Endpoint | undefined;

  constructor(private readonly call: IncomingCall) {}

  command(command: PartyCommand): void {
    const { call, local, remote } = this;
    switch (command.type) {
      case "proceed":
        this.remote = command.remote;
        if (command.gsm) call.responseHeaders = [writeGsmHeader(command.gsm)];
        break;
      case "connect-media":
        this.local = command.local;
        break;
      case "early-media":
        if (local && remote) call.offerEarlyMedia(local, remote);
        break;
      case "alert":
        call.ring();
        break;
      case "answer":
        if (local && remote) call.answer(local, remote);
        else call.answerAsPassed();
        break;
      default:
        call.command(command);
    }
  }

  clear(cause: Cause): void {
    this.call.clear(cause);
  }
}

function isError(header: object | undefined): header is HeaderError {
  return header !== undefined && "error" in header;
}

export function presentCaller(
  call: IncomingCall,
  { kind, peer }: KnownPeer,
  onSetup: SetupHandler,
): PartyListener {
  let origin: Origin;
  let header: object | undefined;
  if (kind === "trunk") {
    const isdn = (header = readIsdnHeader(call.headers));
    origin = { kind, trunk: peer, isdn: isError(isdn) ? undefined : isdn };
  } else {
    const read = (header = readGsmHeader(call.headers));
    origin = { kind: "mobile", access: accessVia(peer), gsm: isError(read) ? undefined : read?.gsm };
  }
  call.describePeer(kind === "trunk" ? `Trunk ${peer.name}` : `MSC ${peer.name}`, kind === "msc");

  const privacy = call.headers.get("privacy")?.join(";") ?? "";
  const setup = {
    called: call.called,
    calling: call.calling ?? "",
    withheld: /\b(id|user|header)\b/i.test(privacy),
    origin,
    offer: { sdp: call.sdp, formats: call.offer },
    ...(isError(header) && { fault: { value: CAUSE.invalidMandatoryInformation, reason: header.error } }),
  };
  return onSetup(setup, new SipCaller(call));
}
