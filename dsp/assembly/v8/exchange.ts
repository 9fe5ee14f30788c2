// V.8 clause 8: the exchange of menus, by which a V.34 modem learns that it must fall back.
//
// It happens once at most. If it fails, or finds nothing in common, the call goes on as if there were no V.8.

import { BLOCK_MS } from "../common/units";
import { channelOf } from "./channels";
import { MenuReader } from "./reader";
import { MenuSender } from "./sender";

/** How long CM waits for a sign of JM. A modem may take 1 s over it, and the round trip 1.2 s. */
const REPLY_MS: i32 = 2400;
/** 8.2.3: so long without a menu shows that the far end has stopped. Two sequences in a row may be damaged. */
const ABSENCE_MS: i32 = 900;
/** Just longer than the 40 bits between the last octet of one sequence and the modes in the next. */
const BETWEEN_MENUS_MS: i32 = 160;
/** Longer than any character, and shorter than V.21's circuit 109 takes. */
const KEYED_MS: i32 = 200;
const LONGEST_MS: i32 = 8000;

enum State {
  Idle,
  Sending,
  Ending,
  Over,
}

export class MenuExchange {
  /** The mode that both ends have settled on (7.4), or 0. */
  agreed: i32 = 0;

  private readonly reader: MenuReader;
  private readonly sender: MenuSender;
  private state: State = State.Idle;
  private elapsedMs: i32 = 0;

  /** `modes` are those that the call allows. */
  constructor(
    private readonly caller: bool,
    private readonly modes: i32,
  ) {
    this.reader = new MenuReader(channelOf(!caller));
    this.sender = new MenuSender(channelOf(caller));
  }

  /** Whether it has the transmitter. */
  isActive(): bool {
    return this.state === State.Sending || this.state === State.Ending;
  }

  /** Whether both ends are known to be in the exchange, so that no other signal can be on the line. */
  isEngaged(): bool {
    return this.isActive() && this.reader.confirmed !== null;
  }

  /** Whether the far end's V.21 channel is carrying menus. JM outlasts a caller's part by a round trip. */
  hearsMenus(): bool {
    if (this.isActive() && this.reader.sinceCharacterMs < KEYED_MS) return true;
    return this.reader.sinceMenuMs < (this.agreed === 0 ? ABSENCE_MS : BETWEEN_MENUS_MS);
  }

  /** Whether characters are arriving that may yet prove to be a damaged menu. */
  mayHearMenus(): bool {
    return this.state === State.Idle && this.reader.sinceCharacterMs < KEYED_MS;
  }

  /** 8.1.2 */
  call(): void {
    if (this.state !== State.Idle) return;
    this.sender.menu.makeCall(this.modes);
    this.state = State.Sending;
  }

  /** The far end has started a modem instead of replying. */
  abandon(): void {
    if (this.state === State.Sending) this.end(false);
  }

  receiveTick(samples: usize): void {
    const reader = this.reader;
    reader.receiveTick(samples);
    const menu = reader.confirmed;
    if (menu === null) return;
    if (this.state === State.Idle && !this.caller) {
      this.sender.menu.makeJoint(this.modes, menu);
      this.state = State.Sending;
    } else if (this.state === State.Sending && (this.caller || reader.terminated || this.isAbsent())) {
      const common = this.modes & menu.dataModes();
      this.agreed = common & -common;
      this.end(this.caller);
    }
  }

  /** Writes a block, while it is active. */
  transmit(out: usize): void {
    this.sender.transmit(out);
    this.elapsedMs += BLOCK_MS;
    const unanswered = this.caller && this.elapsedMs >= REPLY_MS && this.isAbsent();
    if (unanswered || this.elapsedMs >= LONGEST_MS) this.abandon();
    if (this.sender.isDone()) this.state = State.Over;
  }

  private end(withCj: bool): void {
    if (withCj) this.sender.endWithCj();
    else this.sender.endNow();
    this.state = State.Ending;
  }

  private isAbsent(): bool {
    return this.reader.sinceMenuMs >= ABSENCE_MS;
  }
}
