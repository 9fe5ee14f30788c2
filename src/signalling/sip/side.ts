/** The SIP side of the gateway: its endpoint, the peers that may use it, and their registrations and probes. */

import type { Logger } from "pino";
import type { Dial, Party, PartyListener, SetupHandler } from "../../core/call/party.js";
import type { SipSettings } from "../../core/routing/peer-options.js";
import type { SipAddress, SipPeer, Trunk } from "../../core/routing/route.js";
import { presentCaller } from "./caller.js";
import { SipEndpoint } from "./endpoint.js";
import { Locator } from "./locator.js";
import { PeerTable, type KnownPeer } from "./peers.js";
import { Probe } from "./probe.js";
import { Registration } from "./registration.js";

export interface SideOptions {
  readonly settings: SipSettings;
  readonly trunks: readonly Trunk[];
  readonly mscs: readonly SipPeer[];
  readonly log: Logger;
  readonly onSetup: SetupHandler;
  /** Whether the gateway would refuse any call now. */
  readonly unavailable: () => boolean;
}

export class SipSide {
  private readonly registrations: Registration[] = [];
  private readonly probes: Probe[] = [];
  private unregistered: Promise<unknown> | undefined;

  private constructor(
    private readonly endpoint: SipEndpoint,
    private readonly table: PeerTable,
    known: readonly KnownPeer[],
  ) {
    for (const { kind, peer } of known) {
      const name = `${kind === "trunk" ? "Trunk" : "MSC"} ${peer.name}`;
      if (peer.register) this.registrations.push(new Registration(peer, name, endpoint.context));
      if (peer.probe) this.probes.push(new Probe(peer, name, endpoint.context));
    }
  }

  static async open({ settings, trunks, mscs, log, onSetup, unavailable }: SideOptions): Promise<SipSide> {
    const known = [
      ...trunks.map((peer) => ({ kind: "trunk", peer }) as const),
      ...mscs.map((peer) => ({ kind: "msc", peer }) as const),
    ];
    const locator = new Locator(settings.dns);
    const table = new PeerTable(known, locator, log);
    try {
      const endpoint = await SipEndpoint.open({
        ...{ ...settings, log, locator, unavailable },
        owns: (peer, address) => table.owns(peer, address),
        standingOf: (address) => table.standingOf(address),
        admit(request, link) {
          const found = table.identify(request, link);
          if ("status" in found) return found;
          return {
            peer: found.peer,
            onInvite: (call) => presentCaller(call, found, onSetup, call.beyondLimit()),
          };
        },
      });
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

  /** Asks the registrars to send no more calls. */
  unregister(): Promise<unknown> {
    return (this.unregistered ??= Promise.all(this.registrations.map((registration) => registration.stop())));
  }

  async close(): Promise<void> {
    for (const probe of this.probes) probe.stop();
    this.table.close();
    await this.unregister();
    await this.endpoint.close();
  }
}
