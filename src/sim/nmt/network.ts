/** Base stations and mobiles on real time, with each channel on an RTP stream to an exchange. */

import type { G711Law } from "../../../codecs/g711.js";
import type { NmtSystem } from "../../../codecs/nmt/values.js";
import type { Dsp } from "../../../dsp/modem.js";
import type { Endpoint } from "../../core/call/party.js";
import { BLOCK_MS, BLOCK_OCTETS } from "../../core/rtp/block.js";
import { openMediaSocket } from "../media-socket.js";
import { BaseStationChannel } from "./base-station.js";
import { RtpLine, bindLine } from "./line-rtp.js";
import { NmtMobile, type MobileOptions } from "./mobile.js";
import { Radio } from "./radio.js";

export interface ChannelOptions {
  readonly station: string;
  readonly number: number;
  readonly codec?: G711Law;
  /** The channel's `peer` in the exchange's configuration. By default a free port on loopback. */
  readonly local?: Endpoint;
  /** Its `listen`. By default where the exchange sends from. */
  readonly exchange?: Endpoint;
}

export interface NetworkChannel {
  readonly unit: BaseStationChannel;
  readonly line: RtpLine;
}

/**
 * It takes a step whenever every line has brought a block, so a busy machine delays the radio and does not
 * damage it. While no line brings any, it runs on its own clock.
 */
export class NmtNetwork {
  readonly radio: Radio;

  private readonly channels: NetworkChannel[] = [];
  private readonly mobiles: NmtMobile[] = [];
  private readonly block = new Int16Array(BLOCK_OCTETS);
  private readonly timer = setInterval(() => this.tick(), BLOCK_MS);

  constructor(
    private readonly dsp: Dsp,
    system: NmtSystem,
    seed?: number,
  ) {
    this.radio = new Radio(system, seed);
  }

  async addChannel({ station, number, codec, local, exchange }: ChannelOptions): Promise<NetworkChannel> {
    const socket = await (local ? bindLine(local) : openMediaSocket("127.0.0.1"));
    const line: RtpLine = new RtpLine(socket, codec ?? "PCMA", exchange, () => this.arrived(line));
    const channel = { unit: new BaseStationChannel(this.dsp, this.radio, station, number), line };
    this.channels.push(channel);
    return channel;
  }

  addMobile(options: Omit<MobileOptions, "system">): NmtMobile {
    const mobile = new NmtMobile(this.dsp, { ...options, system: this.radio.system });
    this.radio.add(mobile);
    this.mobiles.push(mobile);
    return mobile;
  }

  close(): void {
    clearInterval(this.timer);
    for (const mobile of this.mobiles.splice(0)) {
      mobile.handset?.connected?.(false);
      mobile.close();
    }
    for (const { unit, line } of this.channels.splice(0)) {
      line.close();
      unit.close();
    }
  }

  private get alive(): RtpLine[] {
    return this.channels.map(({ line }) => line).filter(({ alive }) => alive);
  }

  private tick(): void {
    for (const { line } of this.channels) line.tick();
    if (this.alive.length === 0) this.step();
    else this.run();
  }

  private arrived(line: RtpLine): void {
    // An exchange starts its lines together, but their sockets are read one after the other.
    if (this.alive.length === 0) for (const channel of this.channels) channel.line.wake();
    line.wake();
    this.run();
  }

  private run(): void {
    const { alive } = this;
    const ready = (): boolean => alive.every(({ hasBlock }) => hasBlock);
    if (!ready()) return;
    while (ready()) this.step();
    for (const line of alive) line.trim();
  }

  private step(): void {
    const { channels, block } = this;
    for (const { unit, line } of channels) {
      line.read(block);
      unit.fromLine(block);
    }
    this.radio.step();
    for (const { unit, line } of channels) {
      unit.toLine(block);
      line.write(block);
    }
  }
}
