/** The SIP side of the gateway: its endpoint, the peers that may use it, and their registrations and probes. */

import type { Logger } from "pino";
import type { Dial, Party, PartyListener, SetupHandler } from "../../core/call/party.js";
import type { SipSettings } from "../../core/routing/peer-options.js";
import type { PeerState } from "../../core/routing/peer-state.js";
import type { SipAddress, SipPeer, Trunk } from "../../core/routing/route.js";
import { Attendant } from "./attendant.js";
import { presentCaller } from "./caller.js";
import { SipEndpoint } from "./endpoint.js";
import { Locator } from "./locator.js";
import { firstHopOf } from "./next-hop.js";
import { nameOf } from "./peer-name.js";
import { PeerTable, type KnownPeer } from "./peers.js";

export interface SideOptions {
  readonly settings: SipSettings;
  readonly trunks: readonly Trunk[];
  readonly mscs: readonly SipPeer[];
  readonly log: Logger;
  readonly onSetup: SetupHandler;
  /** Whether the gateway would refuse any call now. */
  readonly unavailable: () => boolean;
}

const knownOf = (trunks: readonly Trunk[], mscs: readonly SipPeer[]): KnownPeer[] => [
  ...trunks.map((peer) => ({ kind: "trunk", peer }) as const),
  ...mscs.map((peer) => ({ kind: "msc", peer }) as const),
];

export class SipSide {
  private attendants = new Map<string, Attendant>();
  /** Resolves once the peers that were removed have lost their registrations. */
  private vacated: Promise<unknown> = Promise.resolve();
  private unregistered: Promise<unknown> | undefined;

  private constructor(
    private readonly endpoint: SipEndpoint,
    private readonly table: PeerTable,
    known: readonly KnownPeer[],
  ) {
    this.attend(known);
  }

  static async open({ settings, trunks, mscs, log, onSetup, unavailable }: SideOptions): Promise<SipSide> {
    const known = knownOf(trunks, mscs);
    let inCalls = (): SipPeer[] => [];
    const locator = new Locator(settings.dns);
    const table = new PeerTable(known, locator, log);
    try {
      const endpoint = await SipEndpoint.open({
        ...{ ...settings, log, locator, unavailable },
        owns: (peer, address) => table.owns(peer, address),
        standingOf: (address) => table.standingOf(address, inCalls),
        admit(request, link) {
          const found = table.identify(request, link);
          if ("status" in found) return found;
          return {
            peer: found.peer,
            onInvite: (call) => presentCaller(call, found, onSetup, call.beyondLimit()),
          };
        },
      });
      inCalls = () => [...new Set(endpoint.context.calls.all().map(({ peer }) => peer))];
      return new SipSide(endpoint, table, known);
    } catch (error) {
      table.close();
      locator.close();
      throw error;
    }
  }

  get addresses(): SipAddress[] {
    return this.endpoint.addresses;
  }

  dial(request: Dial, listener: PartyListener): Party {
    return this.endpoint.dial(request, listener);
  }

  states(): PeerState[] {
    return [...this.attendants.values()].map(({ state }) => state);
  }

  /** Why one of these peers could not be reached with the sockets that are open, if that is so. */
  objectionTo(peers: readonly SipPeer[]): string | undefined {
    if (this.addresses.some(({ transport }) => transport === "udp")) return undefined;
    const stranded = peers.find((peer) => firstHopOf(peer).transport === "udp");
    return stranded && `${nameOf(stranded)} is on UDP, and opening a UDP port for SIP needs a restart.`;
  }

  /** For new calls. A running one keeps its peer as it was. */
  replacePeers(trunks: readonly Trunk[], mscs: readonly SipPeer[]): void {
    const known = knownOf(trunks, mscs);
    this.table.replace(known);
    this.attend(known);
  }

  /** Asks the registrars to send no more calls. */
  unregister(): Promise<unknown> {
    return (this.unregistered ??= Promise.all(
      [...this.attendants.values()].map((each) => each.unregister()),
    ));
  }

  async close(): Promise<void> {
    this.table.close();
    await Promise.all([this.vacated, ...[...this.attendants.values()].map((each) => each.stop())]);
    await this.endpoint.close();
  }

  private attend(known: readonly KnownPeer[]): void {
    const before = this.attendants;
    const names = new Set(known.map(({ peer }) => nameOf(peer)));
    const leaving = [...before].filter(([name]) => !names.has(name)).map(([, each]) => each.stop());
    this.vacated = Promise.all([this.vacated, ...leaving]).then(() => undefined);
    this.attendants = new Map();
    const mayRegister = !this.unregistered;
    for (const each of known) {
      const kept = before.get(nameOf(each.peer));
      kept?.update(each, mayRegister);
      const attendant = kept ?? new Attendant(each, this.endpoint.context, this.vacated, mayRegister);
      this.attendants.set(nameOf(each.peer), attendant);
    }
  }
}
