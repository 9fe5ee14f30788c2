/** Finds +++ between two silences in the terminal's data. Pluses are held back until it is known what they are. */

const ESCAPE_LENGTH = 3;

export class EscapeDetector {
  private held = 0;

  constructor(
    /** S2. One above 127 turns the escape off. */
    private readonly character: number,
    private readonly guardMs: number,
    private silentSince: number,
    private readonly onData: (octets: Uint8Array) => void,
  ) {}

  /** `escaped` must have been asked at the same time first. */
  receive(octets: Uint8Array, now: number): void {
    if (octets.length === 0) return;
    const mayStart = this.held > 0 || (this.character < 128 && now - this.silentSince >= this.guardMs);
    this.silentSince = now;
    const fits = this.held + octets.length <= ESCAPE_LENGTH;
    if (mayStart && fits && octets.every((octet) => octet === this.character)) {
      this.held += octets.length;
      return;
    }
    this.release();
    this.onData(octets);
  }

  escaped(now: number): boolean {
    if (now - this.silentSince < this.guardMs) return false;
    if (this.held === ESCAPE_LENGTH) return true;
    this.release();
    return false;
  }

  /** Nobody has been listening, so the time until now was no silence. */
  restartGuard(now: number): void {
    this.silentSince = now;
  }

  private release(): void {
    if (this.held > 0) this.onData(new Uint8Array(this.held).fill(this.character));
    this.held = 0;
  }
}
