/** Filters one status line over time (09.07 9.2.1.3), since its bits cross the radio link unprotected. */

/** Longer than any run of false ON bits in signalling noise. */
const TO_ON_MS = 60;
/** The BTS sends all ones, which reads as OFF, for every block that it misses. */
const TO_OFF_MS = 1000;

export class StatusFilter {
  on = false;
  private contraryMs = 0;

  /** `mask` picks the line's bits from the status octet. The default times suit a radio link. */
  constructor(
    private readonly mask: number,
    private readonly toOnMs = TO_ON_MS,
    private readonly toOffMs = TO_OFF_MS,
  ) {}

  /** Takes one frame. False if the line's bits in it disagree with each other. */
  step(status: number, frameMs: number): boolean {
    const bits = status & this.mask;
    this.contraryMs = bits === (this.on ? this.mask : 0) ? this.contraryMs + frameMs : 0;
    if (this.contraryMs >= (this.on ? this.toOffMs : this.toOnMs)) {
      this.on = !this.on;
      this.contraryMs = 0;
    }
    return bits === 0 || bits === this.mask;
  }
}
