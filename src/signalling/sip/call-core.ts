/**
 * The transactions and dialogs of one Call-ID. A sip.js core has a single transport and scans all its
 * transactions for each request, so every call gets a core of its own.
 */

import { Core } from "sip.js";
import type { SipRequest, SipResponse } from "../../../codecs/sip/message.js";
import type { Reply } from "../../../codecs/sip/response.js";
import type { SipPeer } from "../../core/routing/route.js";
import { LIMITS } from "./limits.js";
import type { Link } from "./link.js";
import { preloadedRoute, transportParam, type Network, type Path } from "./next-hop.js";
import { OPTION_TAGS, REPLY } from "./screening.js";
import { ParsedRequest, ParsedResponse, VerbatimUri } from "./sipjs-messages.js";
import { admitInSequence, expireTimerJ, setRemoteTarget } from "./sipjs-patches.js";
import { Timers } from "./timers.js";
import { CallTransport } from "./transport.js";

const { Calling, Trying, Proceeding, Accepted } = Core.TransactionState;
const NOBODY = new VerbatimUri("sip:nobody.invalid");

/** sip.js's delegate, with the method that sip.js does not know. */
export interface DialogDelegate extends Core.SessionDelegate {
  onUpdate?(request: Core.UserAgentServer): void;
}

/** sip.js has no event for the end of its last transaction or dialog, but it does delete them from maps. */
class WatchedMap<Value> extends Map<string, Value> {
  constructor(private readonly onDelete: () => void) {
    super();
  }

  override delete(key: string): boolean {
    queueMicrotask(this.onDelete);
    return super.delete(key);
  }
}

export class CallCore {
  readonly timers = new Timers();
  readonly agent: Core.UserAgentCore;
  readonly transport: CallTransport;
  readonly peer: SipPeer;
  readonly link: Link;
  private disposed = false;

  constructor(
    readonly callId: string,
    path: Path,
    network: Network,
    loggerFactory: Core.LoggerFactory,
    private readonly onDisposed: () => void,
  ) {
    ({ peer: this.peer, link: this.link } = path);
    this.agent = new Core.UserAgentCore({
      aor: NOBODY,
      contact: { uri: NOBODY, pubGruu: undefined, tempGruu: undefined, toString: () => this.contact },
      displayName: "",
      loggerFactory,
      hackViaTcp: false,
      routeSet: preloadedRoute(path.peer),
      sipjsId: "",
      supportedOptionTags: OPTION_TAGS,
      supportedOptionTagsResponse: OPTION_TAGS,
      userAgentHeaderFieldValue: "iwf-gateway",
      viaForceRport: true,
      viaHost: "",
      authenticationFactory: () => undefined,
      transportAccessor: () => this.transport,
    });
    this.transport = new CallTransport(path, network, this.agent, this.timers);
    const reap = (): void => this.disposeIfEmpty();
    this.agent.userAgentClients = new WatchedMap(reap);
    this.agent.userAgentServers = new WatchedMap(reap);
    this.agent.dialogs = new WatchedMap(reap);
  }

  /** Our `host:port`. It must be set before anything with a Via or Contact of ours is sent. */
  setSentBy(sentBy: string): void {
    this.agent.configuration.viaHost = sentBy;
  }

  get contact(): string {
    return `<sip:${this.agent.configuration.viaHost}${transportParam(this.link)}>`;
  }

  /** Whether the peer has yet to hear, or to confirm, the end of the call. */
  get unfinished(): boolean {
    const waiting = ({ transaction }: Core.UserAgentClient): boolean =>
      [Calling, Trying, Proceeding].includes(transaction.state);
    return (
      [...this.agent.userAgentClients.values()].some(waiting) ||
      [...this.agent.dialogs.values()].some((dialog) => !dialog.early)
    );
  }

  /** Whether this is a repeat. */
  knows({ branch }: SipRequest): boolean {
    return this.agent.userAgentServers.has(branch);
  }

  receiveResponse(response: SipResponse): void {
    const { method, status, to } = response;
    if (method === "INVITE" && status > 100 && status < 300) {
      // sip.js would end the transaction and tell nobody.
      if (status >= 200 && !to.params.has("tag")) return;
      // Each fork costs an early dialog while it rings, and a BYE if it answers too late.
      const forks = status < 200 ? this.agent.dialogs : this.agent.userAgentClients;
      if (forks.size >= LIMITS.forksPerCall) return;
    }
    this.agent.receiveIncomingResponseFromTransport(new ParsedResponse(response));
  }

  /** Returns the reply if the request is to be answered without a transaction. */
  receiveRequest(request: SipRequest, link: Link): Reply | undefined {
    if (request.method !== "ACK") this.transport.useFor(request.branch, link);
    const message = new ParsedRequest(request);
    const server = this.agent.userAgentServers.get(request.branch);
    // Some peers give the ACK for a 2xx the INVITE's branch. It belongs to the dialog all the same.
    if (request.method === "ACK" && server?.transaction.state === Accepted) message.viaBranch = "";

    if (server || request.method === "ACK" || request.method === "CANCEL") {
      this.agent.receiveIncomingRequestFromTransport(message);
      return undefined;
    }
    // A BYE ends its dialog, so it cannot add up.
    if (request.method !== "BYE" && this.agent.userAgentServers.size >= LIMITS.serverTransactionsPerCall)
      return REPLY.unavailable;
    const reply = message.toTag ? this.receiveInDialog(message) : this.receiveOutOfDialog(message);
    if (link.transport !== "udp") expireTimerJ(this.agent.userAgentServers.get(request.branch));
    return reply;
  }

  private receiveOutOfDialog(message: ParsedRequest): Reply | undefined {
    if (message.method !== "INVITE") return REPLY.unknown;
    // A caller may try again under the same Call-ID after a refusal (8.1.3.5), but not beside a live call.
    const ringing = [...this.agent.userAgentServers.values()].some(
      ({ transaction }) => transaction.state === Proceeding,
    );
    if (ringing || this.agent.dialogs.size > 0 || !this.agent.delegate.onInvite) return REPLY.loop;
    this.agent.receiveIncomingRequestFromTransport(message);
    return undefined;
  }

  private receiveInDialog(message: ParsedRequest): Reply | undefined {
    const dialog = this.agent.dialogs.get(message.callId + message.toTag + message.fromTag);
    if (!(dialog instanceof Core.SessionDialog)) return REPLY.unknown;
    if (message.method === "OPTIONS") return REPLY.capabilities;
    // A callee may not end an early dialog with BYE (15). sip.js would forget it and still let it be answered.
    if (message.method === "BYE" && !dialog.delegate?.onBye) return REPLY.unknown;

    if (message.method === "UPDATE") this.receiveUpdate(dialog, message);
    else this.agent.receiveIncomingRequestFromTransport(message);
    return undefined;
  }

  /** RFC 3311 5.2. sip.js would answer 405. */
  private receiveUpdate(dialog: Core.SessionDialog, message: ParsedRequest): void {
    if (!admitInSequence(dialog, message)) return;
    const { contact } = message.source;
    if (contact) setRemoteTarget(dialog, new VerbatimUri(contact.uri));

    const server = new Core.UserAgentServer(Core.NonInviteServerTransaction, this.agent, message);
    const delegate: DialogDelegate | undefined = dialog.delegate;
    if (delegate?.onUpdate) delegate.onUpdate(server);
    // In an early dialog the first offer is still open.
    else if (message.body) server.reject({ statusCode: 491 });
    else server.accept({ statusCode: 200, extraHeaders: [`Contact: ${this.contact}`] });
  }

  disposeIfEmpty(): void {
    const { userAgentClients, userAgentServers, dialogs } = this.agent;
    if (userAgentClients.size + userAgentServers.size + dialogs.size === 0) this.dispose();
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    this.timers.stopAll();
    this.agent.dispose();
    this.onDisposed();
  }
}
