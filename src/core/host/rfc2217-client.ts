/** An `rfc2217:` host: the serial port of an access server, with its settings, lines and break. */

import type { CharacterFormat } from "../../../codecs/character-format.js";
import {
  COM_PORT,
  CONTROL,
  decodeServerCommand,
  encodeClientCommand,
  LINE_STATE,
  MODEM_STATE,
  portSettings,
  type ComPortCommand,
  type PortSetting,
} from "../../../codecs/telnet-com-port.js";
import { encodeSubnegotiation, OPTION } from "../../../codecs/telnet.js";
import { CHANNEL_CAPACITY, isCharacter, SYMBOL, type CircuitEnd } from "../circuit/circuit.js";
import type { LegReport } from "../legs/leg.js";
import type { HostPlan } from "../pipeline/plan.js";
import { DATA_BACKLOG, type HostLink, type HostProtocol } from "./protocol.js";
import { StatusLine } from "./status-line.js";
import { REPLY_BACKLOG, TelnetStream } from "./telnet-stream.js";

const OPTION_WAIT_MS = 5000;
/** The server is asked to pause at the first backlog of its data, and to go on at the second. */
const SUSPEND_AT = (CHANNEL_CAPACITY * 3) / 4;
const RESUME_AT = CHANNEL_CAPACITY / 2;
const ADVICE = "Turn RFC 2217 on for that port, or use a telnet: or tcp: route";

const INPUTS = [
  { circuit: "sa", bit: MODEM_STATE.dsr },
  { circuit: "sb", bit: MODEM_STATE.cd },
  { circuit: "x", bit: MODEM_STATE.cts },
] as const;

const OUTPUTS = [
  { circuit: "sa", on: CONTROL.dtrOn, off: CONTROL.dtrOff },
  { circuit: "sb", on: CONTROL.rtsOn, off: CONTROL.rtsOff },
] as const;

export class Rfc2217Client implements HostProtocol {
  private readonly stream: TelnetStream;
  private readonly inputs = INPUTS.map((input) => ({ ...input, line: new StatusLine() }));
  private readonly outputs = OUTPUTS.map((output) => ({ ...output, line: new StatusLine(), sent: true }));
  /** Those that the server has not answered. */
  private settings: PortSetting[];
  private settingsRefused = 0;
  private openedAt = 0;
  private agreed = false;
  private suspendedByServer = false;
  private serverSuspended = false;
  /** The break that is on the server's line. Its length is known once it has ended at its source. */
  private break: { readonly startedAt: number; ms?: number } | undefined;

  constructor(
    plan: HostPlan,
    private readonly end: CircuitEnd,
    private readonly link: HostLink,
  ) {
    this.stream = new TelnetStream(end, plan.parity, link, {
      option: OPTION.comPort,
      negotiated: (enabled) => this.negotiated(enabled),
      subnegotiation: (parameters) => {
        const command = decodeServerCommand(parameters);
        if (command) this.obey(command);
      },
    });
    // A parity bit that we pass is an eighth data bit to the port, which must not add another.
    const format: CharacterFormat = this.stream.port.passesParity
      ? { ...end.format, dataBits: 8, parity: "none" }
      : end.format;
    this.settings = portSettings(plan.userRate, format);
  }

  get flushed(): boolean {
    return this.stream.writer.flushed && this.break?.ms === undefined;
  }

  open(now: number): void {
    this.openedAt = now;
    this.stream.open(now);
  }

  receive(octets: Uint8Array): number {
    return this.stream.receive(octets);
  }

  step(now: number): void {
    if (this.agreed) {
      this.showInputs();
      this.throttleServer();
      if (!this.suspendedByServer) this.sendSymbols(now);
      this.sendOutputs();
    } else if (now - this.openedAt >= OPTION_WAIT_MS) {
      this.stream.fail(
        `did not answer the offer of COM-PORT-OPTION within ${OPTION_WAIT_MS / 1000} s. ${ADVICE}`,
      );
    }
    this.stream.writer.step(now);
  }

  ignoreData(): void {
    this.stream.ignoringData = true;
  }

  /** The next call must not find the port in a break, or stopped. */
  close(): void {
    if (this.break) this.endBreak();
    if (this.serverSuspended) this.send({ code: COM_PORT.flowControlResume });
    this.stream.writer.flush();
  }

  report(): LegReport {
    return { ...this.stream.report(), settingsRefused: this.settingsRefused };
  }

  private negotiated(enabled: boolean): void {
    if (!enabled) this.stream.fail(`refuses COM-PORT-OPTION. ${ADVICE}`);
    if (!enabled || this.agreed) return;
    this.agreed = true;
    for (const setting of this.settings) this.send(setting);
    this.send({ code: COM_PORT.setLineStateMask, value: LINE_STATE.breakDetect });
    // A server reports only a state with some bit set, so without the deltas all lines OFF would go unseen.
    const { cd, dsr, cts, deltas } = MODEM_STATE;
    this.send({ code: COM_PORT.setModemStateMask, value: cd | dsr | cts | deltas });
    for (const { on } of this.outputs) this.control(on);
    this.stream.port.open();
    this.link.ready();
  }

  private obey({ code, value }: ComPortCommand): void {
    if (code === COM_PORT.flowControlSuspend || code === COM_PORT.flowControlResume) {
      this.suspendedByServer = code === COM_PORT.flowControlSuspend;
    } else if (value === undefined) {
      return;
    } else if (code === COM_PORT.notifyModemState) {
      for (const { line, bit } of this.inputs) line.set((value & bit) !== 0, this.stream.written);
    } else if (code === COM_PORT.notifyLineState) {
      if (value & LINE_STATE.breakDetect) this.stream.deliverBreak();
    } else {
      this.checkSetting(code, value);
    }
  }

  /** Clause 2: the answer has the value in force. The call goes on, as a port at another speed may still serve. */
  private checkSetting(code: number, value: number): void {
    const asked = this.settings.find((setting) => setting.code === code);
    this.settings = this.settings.filter((setting) => setting !== asked);
    if (!asked || asked.value === value) return;
    this.settingsRefused++;
    this.link.note(`answered ${asked.name} ${asked.value} with ${value}`);
  }

  private showInputs(): void {
    const { fromParty } = this.end;
    for (const { circuit, line } of this.inputs)
      fromParty[circuit] = line.step(this.stream.written - fromParty.length);
  }

  /** Clause 5. This goes on while we are suspended: some servers echo SUSPEND, and each would wait for the other. */
  private throttleServer(): void {
    const { length } = this.end.fromParty;
    const suspend =
      !this.stream.ignoringData && (this.serverSuspended ? length > RESUME_AT : length >= SUSPEND_AT);
    if (suspend === this.serverSuspended || this.stream.writer.backlog >= REPLY_BACKLOG) return;
    this.serverSuspended = suspend;
    this.send({ code: suspend ? COM_PORT.flowControlSuspend : COM_PORT.flowControlResume });
  }

  private sendSymbols(now: number): void {
    while (this.lineIsFree(now)) {
      const edge = this.stream.sendCharacters(now);
      if (edge < 0) return;
      if (edge !== SYMBOL.breakStart) continue;
      this.control(CONTROL.breakOn);
      this.break = { startedAt: now };
    }
  }

  /** Ends a break once it has lasted as long as it did at its source. */
  private lineIsFree(now: number): boolean {
    if (!this.break) return true;
    if (this.break.ms === undefined) {
      const next = this.end.toParty.peek();
      if (next < 0) return false;
      this.break.ms =
        !isCharacter(next) && next & SYMBOL.breakEnd ? this.stream.take() & SYMBOL.maxBreakMs : 0;
    }
    if (now - this.break.startedAt < this.break.ms) return false;
    this.endBreak();
    return true;
  }

  private endBreak(): void {
    this.control(CONTROL.breakOff);
    this.break = undefined;
  }

  private sendOutputs(): void {
    const { toParty } = this.end;
    const { taken, writer } = this.stream;
    for (const output of this.outputs) {
      output.line.set(toParty[output.circuit], taken + toParty.length);
      if (this.suspendedByServer || writer.backlog >= DATA_BACKLOG) continue;
      const on = output.line.step(taken);
      if (on !== output.sent) this.control(on ? output.on : output.off);
      output.sent = on;
    }
  }

  private control(value: number): void {
    this.send({ code: COM_PORT.setControl, value });
  }

  private send(command: ComPortCommand): void {
    this.stream.writer.command(encodeSubnegotiation(OPTION.comPort, encodeClientCommand(command)));
  }
}
