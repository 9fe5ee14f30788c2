/** SIP's sockets, and the table that takes each message to its call. */

import { setImmediate } from "node:timers/promises";
import type { Logger } from "pino";
import { Core } from "sip.js";
import { CAUSE } from "../../../codecs/cause.js";
import { hostPort } from "../../../codecs/sip/address.js";
import { parseMessage, type Answerable, type SipRequest } from "../../../codecs/sip/message.js";
import { responseHop, stampVia, type Reply } from "../../../codecs/sip/response.js";
import type { Dial, Party, PartyListener } from "../../core/call/party.js";
import { Trace } from "../../core/call/trace.js";
import { SIP_PORTS, type SipSettings } from "../../core/routing/peer-options.js";
import type { SipAddress, SipPeer } from "../../core/routing/route.js";
import { CallCore } from "./call-core.js";
import { CallTable, sawPeer, type DialContext } from "./context.js";
import { AnsweringCall, type InviteHandler } from "./incoming-call.js";
import { LIMITS } from "./limits.js";
import type { Link } from "./link.js";
import { Locator } from "./locator.js";
import { firstHopOf, type Network, type Path } from "./next-hop.js";
import { OutgoingCall } from "./outgoing-call.js";
import { nameOf } from "./peer-name.js";
import { REPLY, replyStateless, screen } from "./screening.js";
import { tooBrief } from "./session-timer.js";
import { traceSip } from "./signal.js";
import type { Standing } from "./streams.js";
import { Transports } from "./transports.js";

export interface Admitted {
  readonly peer: SipPeer;
  readonly onInvite: InviteHandler;
}

/** A listening port of 0 takes any free one. */
export interface SipOptions extends SipSettings, Partial<Network> {
  readonly log: Logger;
  /** Says whose call this is, or refuses it. Without it, all are refused. */
  readonly admit?: (request: SipRequest, link: Link) => Admitted | Reply;
  readonly standingOf?: (address: string) => Standing;
  /** While it holds, OPTIONS gets 503. */
  readonly unavailable?: () => boolean;
  /** Replaces `LIMITS.cores`. */
  readonly maxCores?: number;
}

/** RFC 5626 3.5.1, and the empty or zero-filled datagrams that some peers send instead. */
const KEEP_ALIVE = /^[\r\n\0 ]*$/;

export class SipEndpoint {
  private readonly cores = new Map<string, CallCore>();
  readonly context: DialContext;
  private readonly transports: Transports;
  private readonly network: Network;
  private readonly loggerFactory = new Core.LoggerFactory();
  private closing: Promise<void> | undefined;
  /** Set while `close` waits for the peers. */
  private afterMessage: (() => void) | undefined;

  private constructor(private readonly options: SipOptions) {
    const {
      log,
      locator = new Locator(options.dns),
      owns = () => false,
      standingOf = () => "peer",
    } = options;
    this.network = { locator, owns };
    this.transports = new Transports(options, log, (text, link) => this.receive(text, link), standingOf);
    this.context = {
      log,
      calls: new CallTable(),
      health: new WeakMap(),
      linksTo: async (peer) =>
        this.transports.linksTo(firstHopOf(peer), await locator.locate(firstHopOf(peer))),
      createCore: (callId, path, forErrand) => this.createCore(callId, path, forErrand),
    };
    this.loggerFactory.builtinEnabled = false;
    // sip.js would write whole messages, with their credentials.
    this.loggerFactory.level = Core.Levels.error;
    this.loggerFactory.connector = (_level, category, _label, text) => log.trace({ category }, String(text));
  }

  static async open(options: SipOptions): Promise<SipEndpoint> {
    const endpoint = new SipEndpoint(options);
    await endpoint.transports.listen();
    return endpoint;
  }

  get addresses(): SipAddress[] {
    return this.transports.addresses;
  }

  /** The number of Call-IDs that hold state. */
  get liveCores(): number {
    return this.cores.size;
  }

  /** The listener is never called before this returns. */
  dial(request: Dial, listener: PartyListener): Party {
    const target = request.to.kind === "trunk" ? request.to.trunk : request.to.via;
    if (!target) throw new Error("a call over SIP needs a peer");
    return new OutgoingCall(request, target, listener, this.context);
  }

  /** Clears the calls that remain, telling their listeners, and waits a little for the peers to confirm. */
  close(): Promise<void> {
    this.closing ??= Promise.resolve().then(() => this.shutDown());
    return this.closing;
  }

  private async shutDown(): Promise<void> {
    const cause = { value: CAUSE.temporaryFailure, reason: "The SIP side is shutting down." };
    for (const call of this.context.calls.all()) call.fail(cause);

    await new Promise<void>((resolve) => {
      const waiting = new Set(this.cores.values());
      const timer = setTimeout(resolve, LIMITS.closeMs);
      this.afterMessage = () => {
        for (const core of waiting) {
          if (core.unfinished) return;
          waiting.delete(core);
        }
        clearTimeout(timer);
        resolve();
      };
      this.afterMessage();
    });
    for (const core of this.cores.values()) core.dispose();
    // A datagram leaves on a later tick than its `send`.
    await setImmediate();
    this.network.locator.close();
    await this.transports.close();
  }

  private get accepting(): boolean {
    return !this.closing && this.cores.size < (this.options.maxCores ?? LIMITS.cores);
  }

  private createCore(callId: string, path: Path, forErrand = false): CallCore | undefined {
    if (forErrand ? this.closing : !this.accepting) return undefined;
    this.cores.get(callId)?.dispose();
    const core = new CallCore(callId, path, this.network, this.loggerFactory, () =>
      this.cores.delete(callId),
    );
    this.cores.set(callId, core);
    return core;
  }

  private receive(text: string, link: Link): void {
    try {
      if (!KEEP_ALIVE.test(text)) this.dispatch(text, link);
    } catch (error) {
      const from = hostPort(link.peer.address, link.peer.port);
      this.options.log.error({ err: error, from }, "A SIP message could not be handled");
    }
    this.afterMessage?.();
  }

  private dispatch(text: string, link: Link): void {
    const message = parseMessage(text);
    const tooLarge = text.length > LIMITS.messageBytes;
    if (message.kind === "malformed" || tooLarge) {
      const reply =
        tooLarge || message.kind !== "malformed" ? REPLY.tooLarge : { status: 400, phrase: message.error };
      const from = hostPort(link.peer.address, link.peer.port);
      this.options.log.debug({ from, error: reply.phrase }, "Bad SIP message");
      const answerable =
        message.kind === "malformed" ? message.request : message.kind === "request" && message;
      const request = answerable && stampVia(answerable, link.peer);
      if (request) replyStateless(wayBack(request, link), request, reply);
    } else if (message.kind === "response") {
      const core = this.cores.get(message.callId);
      traceSip(core?.transport.trace, "in", text, link);
      core?.receiveResponse(message);
    } else {
      const request = stampVia(message, link.peer);
      const known = this.cores.get(request.callId);
      const isNewCall =
        request.method === "INVITE" && !request.to.params.has("tag") && !known?.knows(request);
      const trace = isNewCall ? new Trace() : known?.transport.trace;
      traceSip(trace, "in", text, link);
      const reply =
        screen(request) ??
        (isNewCall ? this.admit(request, link, trace!, known) : this.route(request, link, known));
      if (reply) replyStateless(wayBack(request, link), request, reply, trace);
    }
  }

  /** These return the reply if no call takes the request. */
  private route(request: SipRequest, link: Link, known?: CallCore): Reply | undefined {
    // OPTIONS gets what an INVITE would, as far as load goes (RFC 3261 11.2).
    if (request.method === "OPTIONS" && !request.to.params.has("tag"))
      return this.accepting && !this.options.unavailable?.() ? REPLY.capabilities : REPLY.unavailable;
    return known ? known.receiveRequest(request, wayBack(request, link)) : REPLY.unknown;
  }

  private admit(request: SipRequest, link: Link, trace: Trace, known?: CallCore): Reply | undefined {
    // One of our own requests has come back.
    if (known && !known.agent.delegate.onInvite) return REPLY.loop;

    const admitted = this.options.admit?.(request, link) ?? REPLY.forbidden;
    if ("status" in admitted) return admitted;
    link.keep();
    sawPeer(this.context, admitted.peer, "up", "It sent the last call.");
    // A second attempt under a known Call-ID has to be the same peer's.
    if (known && nameOf(known.peer) !== nameOf(admitted.peer)) return REPLY.forbidden;
    return (
      tooBrief(request) ??
      this.takeCall(request, wayBack(request, link, admitted.peer), admitted, trace, known)
    );
  }

  private takeCall(
    request: SipRequest,
    link: Link,
    { peer, onInvite }: Admitted,
    trace: Trace,
    known?: CallCore,
  ): Reply | undefined {
    const core = this.closing ? undefined : (known ?? this.createCore(request.callId, { peer, link }));
    if (!core) return REPLY.unavailable;
    core.agent.delegate.onInvite = (invite) => {
      const call = new AnsweringCall(invite, core, this.context, trace);
      call.present(onInvite).catch((error: unknown) => {
        const failure = { value: CAUSE.temporaryFailure, reason: "The incoming call could not be taken." };
        this.options.log[link.broken ? "debug" : "error"]({ err: error }, failure.reason);
        call.clear(failure);
      });
    };
    try {
      return core.receiveRequest(request, link);
    } finally {
      core.disposeIfEmpty();
    }
  }
}

/**
 * RFC 3261 18.2.2. On a stream that is the request's connection. Only an admitted peer is worth a new one if it has
 * closed, and that goes to the port that the peer listens on.
 */
function wayBack({ via }: Answerable, link: Link, peer?: SipPeer): Link {
  if (link.transport === "udp") return link.towards(responseHop(via));
  const port = via.port ?? SIP_PORTS[link.transport];
  return peer ? link.towards({ address: link.peer.address, port }, firstHopOf(peer).host) : link;
}
