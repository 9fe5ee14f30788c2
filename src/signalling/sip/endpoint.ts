/** The SIP side of the gateway: its sockets, and the table that takes each message to its call. */

import { setImmediate } from "node:timers/promises";
import type { Logger } from "pino";
import { Core } from "sip.js";
import { CAUSE } from "../../../codecs/cause.js";
import { hostPort } from "../../../codecs/sip/address.js";
import { parseMessage, type SipRequest } from "../../../codecs/sip/message.js";
import { responseHop, stampVia, type Hop, type Reply } from "../../../codecs/sip/response.js";
import type { Dial, Party, PartyListener } from "../../core/call/party.js";
import type { SipAddress } from "../../core/routing/route.js";
import { CallCore } from "./call-core.js";
import type { Call } from "./call.js";
import { AnsweringCall, type InviteHandler } from "./incoming-call.js";
import { LIMITS } from "./limits.js";
import type { Link } from "./next-hop.js";
import { OutgoingCall, type DialContext } from "./outgoing-call.js";
import { REPLY, replyStateless, screen } from "./screening.js";
import { UdpSocket } from "./udp.js";

export interface SipOptions {
  /** Port 0 takes any free port. */
  readonly listen: readonly SipAddress[];
  readonly log: Logger;
  /** Gives the handler for a call from this source, or nothing to refuse it. Without it, all are refused. */
  readonly admit?: (source: Hop) => InviteHandler | undefined;
  /** Replaces `LIMITS.cores`. */
  readonly maxCores?: number;
}

/** RFC 5626 3.5.1, and the empty or zero-filled datagrams that some peers send instead. */
const KEEP_ALIVE = /^[\r\n\0 ]*$/;

export class SipEndpoint {
  private readonly cores = new Map<string, CallCore>();
  private readonly context: DialContext;
  private readonly loggerFactory = new Core.LoggerFactory();
  private closing: Promise<void> | undefined;
  /** Set while `close` waits for the peers. */
  private afterMessage: (() => void) | undefined;

  private constructor(
    private readonly sockets: readonly UdpSocket[],
    private readonly options: SipOptions,
  ) {
    const { log } = options;
    const createCore = (callId: string, link: Link): CallCore | undefined => this.createCore(callId, link);
    this.context = { log, sockets, calls: new Set<Call>(), createCore };
    this.loggerFactory.builtinEnabled = false;
    this.loggerFactory.connector = (_level, category, _label, text) => log.trace({ category }, String(text));
    for (const socket of sockets) socket.onMessage((text, source) => this.receive(socket, text, source));
  }

  static async open(options: SipOptions): Promise<SipEndpoint> {
    const sockets: UdpSocket[] = [];
    try {
      for (const address of options.listen) sockets.push(await UdpSocket.bind(address, options.log));
    } catch (error) {
      await Promise.all(sockets.map((socket) => socket.close()));
      throw error;
    }
    return new SipEndpoint(sockets, options);
  }

  get addresses(): SipAddress[] {
    return this.sockets.map((socket) => socket.address);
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
    for (const call of [...this.context.calls]) call.fail(cause);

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
    await Promise.all(this.sockets.map((socket) => socket.close()));
  }

  private get accepting(): boolean {
    return !this.closing && this.cores.size < (this.options.maxCores ?? LIMITS.cores);
  }

  private createCore(callId: string, link: Link): CallCore | undefined {
    if (!this.accepting) return undefined;
    const core = new CallCore(callId, link, this.loggerFactory, () => this.cores.delete(callId));
    this.cores.set(callId, core);
    return core;
  }

  private receive(socket: UdpSocket, text: string, source: Hop): void {
    try {
      if (!KEEP_ALIVE.test(text)) this.dispatch(socket, text, source);
    } catch (error) {
      const from = hostPort(source.address, source.port);
      this.options.log.error({ err: error, from }, "A SIP message could not be handled");
    }
    this.afterMessage?.();
  }

  private dispatch(socket: UdpSocket, text: string, source: Hop): void {
    const message = parseMessage(text);
    const tooLarge = text.length > LIMITS.messageBytes;
    if (message.kind === "malformed" || tooLarge) {
      const reply = message.kind === "malformed" ? { status: 400, phrase: message.error } : REPLY.tooLarge;
      const from = hostPort(source.address, source.port);
      this.options.log.debug({ from, error: reply.phrase }, "Bad SIP message");
      if (message.kind === "request") replyStateless(socket, stampVia(message, source), reply);
      else if (message.kind === "malformed" && message.request) {
        replyStateless(socket, stampVia(message.request, source), reply);
      }
    } else if (message.kind === "response") this.cores.get(message.callId)?.receiveResponse(message);
    else {
      const request = stampVia(message, source);
      const reply = screen(request) ?? this.route(socket, request, source);
      if (reply) replyStateless(socket, request, reply);
    }
  }

  /** Returns the reply if no call takes the request. */
  private route(socket: UdpSocket, request: SipRequest, source: Hop): Reply | undefined {
    const inDialog = request.to.params.has("tag");
    // OPTIONS gets what an INVITE would, as far as load goes (RFC 3261 11.2).
    if (request.method === "OPTIONS" && !inDialog)
      return this.accepting ? REPLY.capabilities : REPLY.unavailable;

    const known = this.cores.get(request.callId);
    // A second attempt under a known Call-ID goes to the handler of the first, so its sender is checked too.
    if (
      known &&
      request.method === "INVITE" &&
      !inDialog &&
      known.agent.delegate.onInvite &&
      !this.options.admit?.(source)
    )
      return REPLY.forbidden;
    if (known) return known.receiveRequest(request);
    if (request.method !== "INVITE" || inDialog) return REPLY.unknown;

    const onInvite = this.options.admit?.(source);
    if (!onInvite) return REPLY.forbidden;
    const link = { socket, peer: responseHop(request.via) };
    const core = this.createCore(request.callId, link);
    if (!core) return REPLY.unavailable;
    core.agent.delegate.onInvite = (invite) =>
      this.present(new AnsweringCall(invite, core, this.context), link, onInvite);
    try {
      return core.receiveRequest(request);
    } finally {
      core.disposeIfEmpty();
    }
  }

  private present(call: AnsweringCall, link: Link, onInvite: InviteHandler): void {
    const failure = { value: CAUSE.temporaryFailure, reason: "The incoming call could not be taken." };
    // A second attempt under a known Call-ID needs no new core, so nothing has stopped it yet.
    if (this.closing) {
      call.clear(failure);
      return;
    }
    call.present(link, onInvite).catch((error: unknown) => {
      this.options.log.error({ err: error }, failure.reason);
      call.clear(failure);
    });
  }
}
