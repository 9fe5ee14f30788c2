/**
 * Process-wide corrections to sip.js, which was written for one reliable WebSocket. Some touch members
 * that its typings hide: that is why its version is pinned, and why each has a test in specs/sip.
 */

import { randomFillSync } from "node:crypto";
import { Core } from "sip.js";

const TOKEN_OCTETS = 12;
/** A call takes half a dozen tokens, and each request to the generator costs as much as hundreds of octets. */
const pool = Buffer.alloc(256 * TOKEN_OCTETS);
let used = pool.length;

export function randomToken(): string {
  if (used === pool.length) {
    randomFillSync(pool);
    used = 0;
  }
  return pool.toString("hex", used, (used += TOKEN_OCTETS));
}

/** RFC 3261 8.1.1.7. sip.js draws from only ten million values. */
const newBranch = (): string => `z9hG4bK${randomToken()}`;

// RFC 3261 table 4, for an unreliable transport. sip.js has 0 for all four.
Core.Timers.TIMER_D = Core.Timers.TIMER_J = 64 * Core.Timers.T1;
Core.Timers.TIMER_I = Core.Timers.TIMER_K = Core.Timers.T4;

Object.assign(Core.ClientTransaction, {
  // A CANCEL keeps the branch of its INVITE (9.1).
  makeId: (request: Core.OutgoingRequestMessage) =>
    request.method === "CANCEL" ? request.branch : newBranch(),
});

// The ACK to a 2xx has no transaction, and draws its branch in a place of its own.
// eslint-disable-next-line @typescript-eslint/unbound-method -- it is called with its receiver below
const { ackResponse } = Core.InviteClientTransaction.prototype;
Core.InviteClientTransaction.prototype.ackResponse = function (ack): void {
  const setVia = ack.setViaHeader.bind(ack);
  ack.setViaHeader = (_, transport) => setVia(newBranch(), transport);
  ackResponse.call(this, ack);
};

// The ACK to a refusal must have all of its INVITE's routes (17.1.1.3), and sip.js copies only the first line.
// eslint-disable-next-line @typescript-eslint/unbound-method -- it is called with its receiver below
const { createOutgoingRequestMessage } = Core.Dialog.prototype;
Core.Dialog.prototype.createOutgoingRequestMessage = function (method, options) {
  const request = createOutgoingRequestMessage.call(this, method, options);
  if (method === "INVITE" && this.routeSet.length > 1) request.setHeader("route", this.routeSet.join(", "));
  return request;
};

// All of a dialog's 2xx timers share one handle, so overlapping INVITEs leave a timer that nothing can
// stop. `ConfirmedDialog` repeats the 2xx to a re-INVITE instead.
Core.SessionDialog.prototype.reConfirm = (): void => undefined;

/** RFC 3261 12.2. sip.js does this for a re-INVITE, but not for UPDATE or for a 2xx that follows an 18x. */
export function setRemoteTarget(dialog: Core.Dialog, target: Core.URI): void {
  (dialog as unknown as { dialogState: Core.DialogState }).dialogState.remoteTarget = target;
}

/** RFC 3261 17.1.4, for an error that shows only after the request has been sent. */
export function reportTransportError(transaction: Core.ClientTransaction, reason: string): void {
  (transaction as unknown as { onTransportError(error: Error): void }).onTransportError(new Error(reason));
}

/** RFC 3261 17.2.2: timer J is 0 on a reliable transport. Its value in sip.js is one for the whole process. */
export function expireTimerJ(server: Core.UserAgentServer | undefined): void {
  if (server?.transaction instanceof Core.NonInviteServerTransaction)
    (server.transaction as unknown as { timerJ(): void }).timerJ();
}

/** Records a request's sequence number, or answers 500 if it is out of order (12.2.2). */
export function admitInSequence(dialog: Core.Dialog, request: Core.IncomingRequestMessage): boolean {
  const guarded = dialog as unknown as { sequenceGuard(request: Core.IncomingRequestMessage): boolean };
  if (!guarded.sequenceGuard(request)) return false;
  Core.Dialog.prototype.receiveRequest.call(dialog, request);
  return true;
}

/** The typings promise only the `Session` interface, which lacks the members that we need. */
export function dialogOf(session: Core.Session): Core.SessionDialog {
  if (session instanceof Core.SessionDialog) return session;
  throw new TypeError("sip.js gave a session that is not a dialog");
}
