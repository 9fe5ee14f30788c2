/**
 * A V.24 line that is relayed beside a queue of data. It counts as ON until its source has shown it ON, since
 * a three-wire port never does and a mobile does not while it synchronises. Its going OFF waits for the data
 * that came before.
 */
export class StatusLine {
  private on = true;
  private seenOn = false;
  private source = true;
  private offAt: number | undefined;

  /** `position` is the number of symbols that have entered the queue. */
  set(on: boolean, position: number): void {
    this.seenOn ||= on;
    if (!this.seenOn || on === this.source) return;
    this.source = on;
    if (on) this.on = true;
    else this.offAt = position;
  }

  /** `position` is the number that have left it. A pulse that is already over still shows for one step. */
  step(position: number): boolean {
    if (this.offAt !== undefined && position >= this.offAt) {
      this.offAt = undefined;
      this.on = false;
    } else if (this.source) {
      this.on = true;
    }
    return this.on;
  }
}
