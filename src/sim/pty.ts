/** The master side of a pseudo-terminal, which Node lacks, through libc. */

import { closeSync, constants, openSync, readSync, writeSync } from "node:fs";
import { getSystemErrorName } from "node:util";
import koffi, { type node } from "koffi";

const O_CLOEXEC = 0o2000000;
const TCSANOW = 0;
/** More than any libc's struct termios, whose layout we never need to know. */
const TERMIOS_OCTETS = 256;
const PATH_OCTETS = 128;
const READ_OCTETS = 1024;

function loadLibc(): {
  posix_openpt: (flags: number) => number;
  grantpt: (fd: number) => number;
  unlockpt: (fd: number) => number;
  ptsname_r: (fd: number, path: Uint8Array, length: number) => number;
  tcgetattr: (fd: number, termios: Uint8Array) => number;
  cfmakeraw: (termios: Uint8Array) => void;
  tcsetattr: (fd: number, when: number, termios: Uint8Array) => number;
  close: (fd: number) => number;
} {
  const self = koffi.load(null);
  return {
    posix_openpt: self.func("int posix_openpt(int)"),
    grantpt: self.func("int grantpt(int)"),
    unlockpt: self.func("int unlockpt(int)"),
    ptsname_r: self.func("int ptsname_r(int, void *, size_t)"),
    tcgetattr: self.func("int tcgetattr(int, void *)"),
    cfmakeraw: self.func("void cfmakeraw(void *)"),
    tcsetattr: self.func("int tcsetattr(int, int, const void *)"),
    close: self.func("int close(int)"),
  };
}

const libc = loadLibc();

function check(succeeded: boolean): void {
  if (!succeeded) throw new Error(`Cannot open a pty (${getSystemErrorName(-koffi.errno())}).`);
}

/** The count of a read or write, which is 0 if it would have had to wait. */
function attempt(transfer: () => number): number {
  try {
    return transfer();
  } catch (error) {
    if (["EAGAIN", "EINTR"].includes(String((error as NodeJS.ErrnoException).code))) return 0;
    throw error;
  }
}

export class Pty {
  /** The slave, for other programs to open. */
  readonly path: string;

  private readonly master: number;
  /** Never read. Without it the master would report a hang-up whenever no program has the port open. */
  private readonly slave: number;
  private readonly buffer = new Uint8Array(READ_OCTETS);
  private poll: node.PollHandle | undefined;

  constructor() {
    const { O_RDWR, O_NOCTTY, O_NONBLOCK } = constants;
    const master = libc.posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    check(master >= 0);
    try {
      const path = Buffer.alloc(PATH_OCTETS);
      check(libc.grantpt(master) === 0 && libc.unlockpt(master) === 0);
      check(libc.ptsname_r(master, path, path.length) === 0);
      this.path = path.toString("utf8", 0, path.indexOf(0));
      // On the master, these set the slave's modes.
      const termios = Buffer.alloc(TERMIOS_OCTETS);
      check(libc.tcgetattr(master, termios) === 0);
      libc.cfmakeraw(termios);
      check(libc.tcsetattr(master, TCSANOW, termios) === 0);
      this.slave = openSync(this.path, O_RDWR | O_NOCTTY);
    } catch (error) {
      libc.close(master);
      throw error;
    }
    this.master = master;
  }

  /** Some of what programs have written, or nothing. */
  read(): Uint8Array {
    const count = attempt(() => readSync(this.master, this.buffer));
    return this.buffer.slice(0, count);
  }

  /** Says how many octets fitted. */
  write(octets: Uint8Array): number {
    return attempt(() => writeSync(this.master, octets));
  }

  /** Calls back while one of these holds. It replaces the last request. */
  watch(wanted: { readable: boolean; writable: boolean }, ready: () => void): void {
    if (!wanted.readable && !wanted.writable) this.poll?.stop();
    else if (this.poll) this.poll.start(wanted, ready);
    else this.poll = koffi.node.poll(this.master, wanted, ready);
  }

  close(): void {
    this.poll?.close();
    closeSync(this.slave);
    libc.close(this.master);
  }
}
