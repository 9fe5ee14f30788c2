/** Presents the connections of the NMT exchange, which runs in a media worker, to call control as parties. */

import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { CAUSE, type Cause } from "../../../codecs/cause.js";
import type { Party, PartyCommand, PartyListener, SetupHandler } from "../../core/call/party.js";
import { Trace } from "../../core/call/trace.js";
import { NMT_LINE } from "../../core/negotiation/access.js";
import type {
  ChannelState,
  ConnectionCommand,
  ConnectionEvent,
  ExchangeCommand,
  ExchangeEvent,
  Occupant,
} from "../../core/nmt/mtx/messages.js";
import type { NmtSettings, Register } from "../../core/nmt/mtx/settings.js";

const RELEASE_MS = 2000;
const UNEXPLAINED: Cause = {
  value: CAUSE.normalUnspecified,
  reason: "The NMT exchange released the mobile.",
};

const nameOf = ({ number, station }: ChannelState): string => `channel ${number} of ${station}`;

class NmtParty implements Party {
  readonly trace = new Trace();
  listener: PartyListener | undefined;

  constructor(private readonly send: (command: ConnectionCommand) => void) {}

  command(command: PartyCommand): void {
    if (command.type === "answer" || (command.type === "alert" && command.tone))
      this.send({ type: command.type });
  }

  clear(): void {
    this.listener = undefined;
    this.send({ type: "clear" });
  }

  take(event: Exclude<ConnectionEvent, { type: "setup" }>): void {
    if (event.type === "frame") {
      const { direction, label } = event;
      this.trace.add({ at: Date.now(), protocol: "nmt", direction, label });
    } else if (event.type === "ended") {
      const cause = event.cause ?? UNEXPLAINED;
      // A mobile gives no cause, so any other is the exchange's own.
      this.listener?.({ type: "cleared", cause, givenUp: cause.value !== CAUSE.normalClearing });
    } else this.listener?.(event.type === "ringing" ? { type: "alerting" } : event);
  }
}

export class NmtSide {
  private readonly parties = new Map<string, NmtParty>();
  private readonly states = new Map<string, ChannelState>();
  private readonly occupants = new Map<string, Occupant>();
  /** Those whom an exchange that died has left on the air, until the next one reports their channel. */
  private stranded = new Map<string, Occupant>();
  private pages = 0;
  private onSetup: SetupHandler | undefined;

  constructor(
    public settings: NmtSettings,
    private readonly send: (command: ExchangeCommand) => void,
    private readonly log: Logger,
  ) {}

  get channels(): ChannelState[] {
    return [...this.states.values()];
  }

  /** The lines open before the trunks do, and a mobile that dials until then is released. */
  open(onSetup: SetupHandler): void {
    this.onSetup = onSetup;
  }

  /** After the last call has been cleared: a mobile that does not get its release would stay on the air. */
  async close(): Promise<void> {
    const until = performance.now() + RELEASE_MS;
    while (this.channels.some(({ state }) => state === "busy") && performance.now() < until) await sleep(50);
  }

  /** The lines stay as they are. */
  setRegister({ subscribers, tariffs, lowPowerFrom }: Register): void {
    const register = { subscribers, tariffs, lowPowerFrom };
    this.settings = { ...this.settings, ...register };
    this.send({ type: "register", register });
  }

  page(subscriber: string, listener: PartyListener): Party {
    const connection = `t${++this.pages}`;
    const party = this.partyOf(connection);
    party.listener = listener;
    // There is no bearer for the mobile to confirm. Call control takes events only once this has returned.
    listener({ type: "confirmed", gsm: undefined });
    listener({ type: "line", connection });
    this.send({ type: "page", connection, subscriber });
    return party;
  }

  take(event: ExchangeEvent): void {
    if (event.type === "note") this.log[event.level](event.text);
    else if (event.type === "channel") {
      this.update(event.channel);
      this.track(event.channel, event.occupant);
    } else if (event.type === "setup") {
      const { connection, calling, called, fault } = event;
      const origin = { kind: "mobile", access: NMT_LINE, gsm: undefined, connection } as const;
      const party = this.partyOf(connection);
      party.listener = this.onSetup?.(
        { calling, called, withheld: false, origin, ...(fault && { fault }) },
        party,
      );
      if (!party.listener) party.clear();
    } else {
      this.partyOf(event.connection).take(event);
      if (event.type === "ended") this.parties.delete(event.connection);
    }
  }

  /** The exchange's worker has died, and its calls have been cleared. The next one counts its connections anew. */
  reset(): void {
    this.parties.clear();
    this.stranded = new Map(this.occupants);
    for (const channel of this.channels)
      this.update({ ...channel, state: "blocked", problem: "The exchange is being restarted." });
  }

  private partyOf(connection: string): NmtParty {
    const party: NmtParty =
      this.parties.get(connection) ??
      new NmtParty((command) => {
        if (this.parties.get(connection) === party) this.send({ ...command, connection });
      });
    this.parties.set(connection, party);
    return party;
  }

  private track(channel: ChannelState, occupant: Occupant | undefined): void {
    const name = nameOf(channel);
    const left = this.stranded.get(name);
    if (left)
      this.send({ type: "release", station: channel.station, channel: channel.number, occupant: left });
    this.stranded.delete(name);
    if (occupant) this.occupants.set(name, occupant);
    else this.occupants.delete(name);
  }

  private update(channel: ChannelState): void {
    const name = nameOf(channel);
    const before = this.states.get(name)?.problem;
    this.states.set(name, channel);
    if (channel.problem === before) return;
    if (channel.problem === undefined) this.log.info(`NMT ${name} is in order.`);
    else this.log.warn(`NMT ${name}: ${channel.problem}`);
  }
}
